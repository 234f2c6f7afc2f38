"""The first release, taken from git, and today's code, each on its own copy of one portfolio that the release made."""

import io
import subprocess
import tarfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.portfolio.names import LARGE_GROUP, LARGE_GROUP_ROWS
from benchmarks.rig import ROOT, Rig, Site
from benchmarks.verdicts import at_least

RELEASE = "d2c51f0"
SIZE = 200
TIMES_THE_RELEASE = 2
# The release's own benchmarks had neither a group nor a view of a disclosure. These two run on its code.
_ADD_A_GROUP = f"""
from django.utils import timezone
from core.models import Staff
from tests.groups.builders import approved_cycle, make_group
staff = Staff.objects.get(username="supervisor")
group = make_group(staff, {LARGE_GROUP})
approved_cycle(staff, group, installments={LARGE_GROUP_ROWS}, disbursed_on=timezone.localdate())
"""
_DISCLOSURE_VIEW = """
from core.pdf import html_to_pdf
from products.library import disclosure_html
from products.models import TariffVersion

@public
def fresh_disclosure(request, code):
    return HttpResponse(html_to_pdf(disclosure_html(TariffVersion.objects.get(product__code=code)), archival=True))

urlpatterns.append(path("bare/disclosure/<slug:code>/", fresh_disclosure))
"""


class Versions(NamedTuple):
    release: Site
    today: Site


def _unpack(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This row needs a clone whose history has commit {RELEASE}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    with (folder / "benchmarks/served/urls.py").open("a") as urls:
        urls.write(_DISCLOSURE_VIEW)


@cache
def both_versions(rig: Rig) -> Versions:
    _unpack(rig.folder / RELEASE)
    release = Site(rig, "first_release", code=rig.folder / RELEASE)
    release.run("django", "migrate")
    release.run("benchmarks.portfolio", SIZE)
    release.run("django", "shell", "--command", _ADD_A_GROUP)
    today = Site(rig, "upgraded", release.name)
    today.run("django", "migrate")
    return Versions(release, today)


def compared(release_milliseconds: float, milliseconds: float) -> str:
    faster = release_milliseconds / milliseconds
    return (
        f"{milliseconds:,.0f} ms; {faster:.2f} times as fast as {RELEASE}'s {release_milliseconds:,.0f} "
        f"{at_least(faster, TIMES_THE_RELEASE)}"
    )
