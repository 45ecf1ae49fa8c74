import pytest

from kwartier.domain.values import replace
from tests.support.documents import text_of
from tests.support.payments import Office
from tests.support.stack import fresh_stack


@pytest.fixture(scope="module")
def premises():
    with fresh_stack() as stack:
        yield stack


@pytest.fixture
def office(premises):
    """Whatever a test has written to C1 must also read in both languages."""
    office = Office(premises)
    yield office
    for notice in office.notices():
        head = notice.letterhead
        dutch, english = (
            text_of(replace(notice, letterhead=replace(head, customer=replace(head.customer, language=language))))
            for language in ("nl", "en")
        )
        assert dutch.splitlines()[0] != english.splitlines()[0]
        assert "None" not in dutch + english
