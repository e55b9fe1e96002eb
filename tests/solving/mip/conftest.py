import pytest

from scnd_cli.solving.mip.bridge import solvers


@pytest.fixture(params=list(solvers.INSTALLATION))
def solver(request):
    if solvers.installed_version(request.param) is None:
        pytest.skip(f"{request.param} is not installed")
    return request.param
