import gc
import os

import pytest
from hypothesis import HealthCheck, settings

# As the command sets them, for speed.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)

pytest.register_assert_rewrite("helpers")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
