"""Issue, agree to and revoke tokens, and admit a request that brings one."""

import hashlib
import secrets
from datetime import date, datetime
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _, gettext_noop

from api.models import ApiToken
from core.access import COUNTER, require
from core.authorizations.services import Grant, ask, other_supervisors
from core.models import Authorization, Branch, Role, Staff
from core.needs import Need
from core.numbering import take_numbers
from core.storage.compiled import CompiledQuery
from core.storage.planning import planned_once
from core.trail import audit

Access = ApiToken.Access
USUAL_PER_MINUTE = 600
MOST_PER_MINUTE = 60_000
_COUNT_A_USE = (
    f"UPDATE {ApiToken._meta.db_table} SET uses = CASE WHEN last_minute = %(minute)s THEN uses + 1 ELSE 1 END, "
    "last_minute = %(minute)s "
    "WHERE id = %(id)s AND (last_minute IS NULL OR last_minute <> %(minute)s OR uses < per_minute)"
)


class TokenTerms(NamedTuple):
    name: str
    role: Role
    branch: Branch
    is_read_only: bool = False
    per_minute: int = USUAL_PER_MINUTE

    @property
    def posts(self) -> bool:
        return self.role in COUNTER and not self.is_read_only


def _digest(secret: str) -> str:
    """A plain hash will do: the secret is long and random, so there is nothing to guess."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _check(terms: TokenTerms) -> None:
    problems = {}
    if not (0 < len(terms.name) <= 60 and terms.name.isprintable()):
        problems["name"] = _("Give it a name of up to 60 characters.")
    elif ApiToken.objects.filter(name__iexact=terms.name, revoked_at=None).exists():
        problems["name"] = _("Another token has this name. Revoke it, or choose another.")
    if not terms.branch.is_active:
        problems["branch"] = _("That branch is closed.")
    if not 0 < terms.per_minute <= MOST_PER_MINUTE:
        problems["per_minute"] = _("It must be from 1 to %(most)s.") % {"most": MOST_PER_MINUTE}
    if problems:
        raise ValidationError(problems)


def _create(by: Staff | None, terms: TokenTerms, access: Access) -> tuple[ApiToken, str]:
    (number,) = take_numbers("api-tokens")
    terms = terms._replace(name=" ".join(terms.name.split()))
    _check(terms)
    # Inactive, so that it cannot sign in, hold loans or decide anything. No person's username can have a colon.
    staff = Staff(username=f"api:{number}", full_name=f"API · {terms.name}", branch=terms.branch)
    staff.is_program, staff.is_active = True, False
    setattr(staff, f"is_{terms.role.value}", True)
    staff.set_unusable_password()
    staff.save()
    secret = f"cuadra_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(
        name=terms.name, staff=staff, digest=_digest(secret), access=access, per_minute=terms.per_minute
    )
    given = {
        f"is_{terms.role.value}": True,
        "branch": terms.branch.name,
        **audit.values_of(token, ("access", "per_minute")),
    }
    action = gettext_noop("Issued an API token") if by else gettext_noop("Issued an API token from the command line")
    audit.record(by, action, token, after=given)
    return token, secret


@transaction.atomic
def issue(*, staff: Staff, terms: TokenTerms, today: date) -> tuple[ApiToken, str]:
    """The token, and its secret, which is not kept. To post it needs a supervisor: another one, if there is another."""
    require(staff, Role.ADMINISTRATOR)
    if not terms.posts:
        return _create(staff, terms, Access.READS)
    if staff.is_supervisor and not other_supervisors(staff).exists():
        return _create(staff, terms, Access.POSTS)
    token, secret = _create(staff, terms, Access.AWAITS)
    details = [(_("Name"), token.name), (_("Role"), str(terms.role.label)), (_("Branch"), terms.branch.name)]
    details.append((_("What it could do"), _("Post loan payments and deposits as received in the bank.")))
    need = Need(
        kind=Authorization.Kind.API_TOKEN,
        subject=token,
        fingerprint=f"token:{token.pk}",
        details=details,
        action=agree,
        arguments={"token_id": token.pk},
    )
    ask(staff=staff, today=today, need=need)
    return token, secret


@transaction.atomic
def issue_from_the_shell(terms: TokenTerms) -> tuple[ApiToken, str]:
    """Whoever runs commands on the server holds the database already, and needs nobody's agreement."""
    return _create(None, terms, Access.POSTS if terms.posts else Access.READS)


def agree(grant: Grant, token_id: int) -> str:
    token = ApiToken.objects.select_for_update().get(pk=token_id)
    if token.revoked_at:
        raise ValidationError(_("That token has been revoked."))
    token.access = Access.POSTS
    token.save(update_fields=["access"])
    audit.record(grant.staff, gettext_noop("Let an API token post"), token)
    return ""


@transaction.atomic
def revoke(*, staff: Staff, token: ApiToken, now: datetime) -> None:
    require(staff, Role.ADMINISTRATOR, Role.SUPERVISOR)
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now):
        asked = Authorization.objects.filter(kind=Authorization.Kind.API_TOKEN, fingerprint=f"token:{token.pk}")
        asked.filter(status=Authorization.Status.WAITING).update(status=Authorization.Status.WITHDRAWN)
        audit.record(staff, gettext_noop("Revoked an API token"), token)


@CompiledQuery
def _live_token(digest: str) -> QuerySet[ApiToken]:
    live = ApiToken.objects.filter(revoked_at=None, staff__branch__is_active=True)
    return live.filter(digest=digest).select_related("staff__branch")


def token_with(secret: str) -> ApiToken | None:
    return _live_token.first(_digest(secret))


def admit(token: ApiToken, now: datetime) -> bool:
    """Count a request. It is counted in the database, so every process and host shares the limit."""
    minute = now.replace(second=0, microsecond=0)
    # A refusal only reads, so a flood cannot keep the tellers from SQLite's one writer.
    if token.last_minute == minute and token.uses >= token.per_minute:
        return False
    with planned_once(), connection.cursor() as cursor:
        cursor.execute(_COUNT_A_USE, {"id": token.pk, "minute": connection.ops.adapt_datetimefield_value(minute)})
        return bool(cursor.rowcount)
