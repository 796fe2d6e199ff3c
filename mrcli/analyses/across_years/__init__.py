"""`--years`: one analysis run for each season that the files hold."""

from mrcli.analyses.across_years.analysis import by_year, seasons_in

__all__ = ["by_year", "seasons_in"]
