import pytest
from axes.models import AccessAttempt

from core.models import AuditRecord
from core.web.addresses import client_address
from products.views.throttle import visitor_of
from tests.support import PASSWORD


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.7", "127.0.0.1"),
        (1, "192.0.2.7", "192.0.2.7"),
        (1, "192.0.2.99, 192.0.2.7", "192.0.2.7"),
        (2, "192.0.2.99, 192.0.2.7, 198.51.100.1", "192.0.2.7"),
        (2, "192.0.2.7", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "192.0.2.7:4711", "192.0.2.7"),
        (1, "[2001:DB8::7]:4711", "2001:db8::7"),
        (1, "::ffff:192.0.2.7", "192.0.2.7"),
    ],
)
def test_only_what_the_proxies_wrote_is_believed(rf, settings, proxies, forwarded, address):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"x-forwarded-for": forwarded})) == address


def test_each_household_behind_a_proxy_has_one_allowance(rf, settings):
    settings.PROXIES = 1
    forwarded = ("192.0.2.7", "192.0.2.99, 192.0.2.7", "192.0.2.8", "2001:db8::1", "2001:db8::2")
    visitors = [visitor_of(rf.get("/", headers={"x-forwarded-for": each})) for each in forwarded]
    assert [visitors.index(visitor) for visitor in visitors] == [0, 0, 2, 3, 3]


def test_sign_ins_record_the_client_and_not_the_proxy(teller, client, settings):
    settings.PROXIES, headers = 1, {"x-forwarded-for": "192.0.2.7"}
    client.post("/ingresar/", {"username": "cajera", "password": "mala"}, headers=headers)
    assert AccessAttempt.objects.get().ip_address == "192.0.2.7"
    client.post("/ingresar/", {"username": "cajera", "password": PASSWORD}, headers=headers)
    assert AuditRecord.objects.get().after == {"ip_address": "192.0.2.7"}


def test_healthz_answers_under_any_host_name_and_without_tls(db, client, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_REDIRECT_EXEMPT = True, ["^healthz$"]
    assert client.get("/healthz", headers={"host": "192.0.2.7:8000"}).text == "ok\n"
