"""The works that a draft may cite."""

import re

_ADFG = "Alaska Department of Fish and Game"
REFERENCES = {
    "Begich 1997": "Begich, R. N. 1997. Assessment of the 1995 return of steelhead to the Karluk River, Alaska. "
    f"{_ADFG}, Fishery Data Series No. 97-6, Anchorage.",
    "Burnham and Anderson 2002": "Burnham, K. P., and D. R. Anderson. 2002. Model selection and multimodel inference: "
    "a practical information-theoretic approach, 2nd edition. Springer, New York.",
    "Clark et al. 2005": "Clark, J. H., D. Reed, and M. Tracy. 2005. Abundance of coho salmon in the Lost River "
    f"System, Yakutat, Alaska, 2004. {_ADFG}, Fishery Data Series No. 05-66, Anchorage.",
    "Darroch 1961": "Darroch, J. N. 1961. The two-sample capture-recapture census when tagging and sampling are "
    "stratified. Biometrika 48:241–260.",
    "Goodman 1960": "Goodman, L. A. 1960. On the exact variance of products. Journal of the American Statistical "
    "Association 55:708–713.",
    "Hayes 2013": f"Hayes, S. 2013. Deshka River salmon weir. {_ADFG}, Regional Operational Plan "
    "ROP.SF.2A.2013.07, Anchorage.",
    "Horvitz and Thompson 1952": "Horvitz, D. G., and D. J. Thompson. 1952. A generalization of sampling without "
    "replacement from a finite universe. Journal of the American Statistical Association 47:663–685.",
    "Huggins 1989": "Huggins, R. M. 1989. On the statistical analysis of capture experiments. Biometrika 76:133–140.",
    "Polum and Reimer 2018": "Polum, T. B., and A. Reimer. 2018. Karluk River steelhead population assessment "
    f"operational plan. {_ADFG}, Regional Operational Plan ROP.SF.2A.2018.03, Anchorage.",
    "Seber 1982": "Seber, G. A. F. 1982. The estimation of animal abundance and related parameters, 2nd edition. "
    "Griffin, London.",
    "Smith and Liller 2017": "Smith, N. J., and Z. W. Liller. 2017. Inriver abundance and migration characteristics "
    f"of Kuskokwim River Chinook salmon, 2015. {_ADFG}, Fishery Data Series No. 17-22, Anchorage.",
}


def cited_in(text: str) -> list[str]:
    plain = re.sub(r"[()]", "", text)
    return [reference for citation, reference in REFERENCES.items() if citation in plain]
