"""`mrcli inspect`: how each file was read, and the pinning and tidying of that."""

from mrcli.analyses.inspect.analysis import inspect, inspection, plan_record

__all__ = ["inspect", "inspection", "plan_record"]
