"""The product's routes, and a page with two pickers and the pattern for a third."""

from django import forms
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import path

from config import urls
from core.access import EVERYONE, allow
from members.fields import MemberField

PAGE = """{% extends "core/form_page.html" %}
{% block fields %}{{ form }}<template id="row">{{ later.member.as_field_group }}</template>{% endblock %}"""


class OneMember(forms.Form):
    member = MemberField()


class TwoMembers(OneMember):
    guarantor = MemberField(label="Aval", required=False)
    note = forms.CharField(label="Nota")


@allow(*EVERYONE)
def page(request):
    form, later = TwoMembers(request.POST or None), OneMember(request.POST or None, prefix="later")
    if form.is_valid():
        later.is_valid()
        chosen = [form.cleaned_data["member"], form.cleaned_data["guarantor"], later.cleaned_data.get("member")]
        return HttpResponse(" | ".join(map(str, chosen)), content_type="text/plain; charset=utf-8")
    context = {"title": "Prueba", "form": form, "later": OneMember(prefix="later"), "back_url": "/"}
    return HttpResponse(Template(PAGE).render(RequestContext(request, context)))


urlpatterns = [path("picker/", page), *urls.urlpatterns]
