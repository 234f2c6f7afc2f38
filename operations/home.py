from django.http import HttpResponse
from django.shortcuts import render

from core.access import EVERYONE, StaffRequest, allow


@allow(*EVERYONE)
def home(request: StaffRequest) -> HttpResponse:
    return render(request, "base.html")
