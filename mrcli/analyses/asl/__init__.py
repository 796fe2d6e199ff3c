"""Age, sex and length composition."""

from mrcli.analyses.asl.analysis import asl

__all__ = ["asl"]
