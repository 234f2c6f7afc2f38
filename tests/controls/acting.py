"""What a person does with a page's form, through the test client."""

import html
import re

from django.urls import reverse

from core.models import Authorization
from core.typed.fields import new_key


def url(name, loan):
    return reverse(f"loans:{name}", args=[loan.number])


def by_bank(**fields):
    return {"key": new_key(), "channel": "transfer", "reference": f"OP-{new_key()[:8]}", **fields}


def at_the_till(**fields):
    return {"key": new_key(), "channel": "cash", **fields}


def ticked(response, choice=0):
    """The answer to a page that asks for a confirmation."""
    tokens = re.findall(r'type="(?:checkbox|radio)" name="confirmed" value="([^"]+)"', response.text)
    return {"confirmed": html.unescape(tokens[choice])}


def ask(client, address, fields):
    """Press the button that asks a supervisor."""
    assert "Pedir autorización" in client.post(address, fields).text
    sent_to = client.post(address, {**fields, "ask_a_supervisor": ""}).url
    request = Authorization.objects.latest("pk")
    assert sent_to == request.get_absolute_url()
    return request


def decide(client, request, button="grant", **fields):
    return client.post(request.get_absolute_url(), {button: "", **fields}, follow=True)
