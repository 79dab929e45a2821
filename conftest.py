"""Fixtures for the tests of the workflows and the scripts."""

import os
from pathlib import Path

import pytest

PROJECT = Path(__file__).parent


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_sessionfinish(session: pytest.Session) -> None:
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def project() -> Path:
    return PROJECT


@pytest.fixture(scope="session")
def pancolex() -> Path:
    """The binary under test: $PANCOLEX, or the one that `cargo build` made."""
    binary = Path(os.environ.get("PANCOLEX", PROJECT / "target/debug/pancolex")).absolute()
    assert binary.is_file(), f"{binary} is missing; run cargo build"
    return binary


@pytest.fixture
def pancolex_on_path(pancolex: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(pancolex.parent), prepend=os.pathsep)
