import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from mrcli.findings import Finding
from mrcli.findings.registry import rules

# As the command sets them, for speed.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(200_000)

pytest.register_assert_rewrite("helpers")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


# --- Every finding that reaches a user in a test is in the registry, and the whole suite raises every rule.

RAISED = set()


@pytest.fixture(autouse=True, scope="session")
def _record_findings():
    make = Finding.__init__

    def recording(self, *arguments, **named):
        make(self, *arguments, **named)
        maker, caller = (sys._getframe(depth).f_globals["__name__"] for depth in (1, 2))
        if (caller if maker == Finding.__module__ else maker).startswith("mrcli"):
            RAISED.add((self.code, self.level))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Finding, "__init__", recording)
        yield


@pytest.hookimpl(optionalhook=True)
def pytest_testnodedown(node, error):
    RAISED.update(map(tuple, node.workeroutput["raised"]))


def pytest_sessionfinish(session, exitstatus):
    config = session.config
    if hasattr(config, "workeroutput"):
        config.workeroutput["raised"] = list(RAISED)
    elif exitstatus == 0 and RAISED and not (config.option.file_or_dir or config.option.keyword or config.option.lf):
        unraised = sorted(rules().keys() - {code for code, _ in RAISED})
        undeclared = sorted(own for own in RAISED if own[0] not in rules() or own[1] not in rules()[own[0]].levels)
        if unraised or undeclared:
            print(f"\nRules that no test raises: {unraised}\nFindings that the registry lacks: {undeclared}")
            session.exitstatus = 1
