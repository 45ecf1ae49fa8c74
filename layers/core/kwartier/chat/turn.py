"""One question, and the answer to it before that becomes a reply."""

from __future__ import annotations

import re
from datetime import date
from typing import Literal

from kwartier.chat.reply import Chart, Kind
from kwartier.chat.understanding import Flag, Slots, Topic, read_slots
from kwartier.chat.understanding.text import plain
from kwartier.domain.values import Struct, field, replace

#: Kinds of change, as `usecases.contracts` names them.
Action = Literal[
    "cancel", "withdraw", "move", "stay", "advance", "extra_payment", "solar", "steering", "reading", "marketing"
]
_PARTS_OF_DAY = {Flag.NOW, Flag.MORNING, Flag.AFTERNOON, Flag.EVENING, Flag.NIGHT}
_ALTERNATIVES = (_PARTS_OF_DAY, {Flag.HIGHEST, Flag.LOWEST}, {Flag.RAISE, Flag.LOWER}, {Flag.IMPORT, Flag.EXPORT})


class Question(Struct, frozen=True, kw_only=True):
    topic: Topic
    text: str = ""
    slots: Slots = field(default_factory=Slots)
    #: The change that the customer asks for.
    action: Action | None = None
    #: What the customer replied when asked for details in their own words.
    details: tuple[str, ...] = ()

    @classmethod
    def about(cls, topic: Topic, text: str, today: date) -> Question:
        return cls(topic=topic, text=text, slots=read_slots(text, today=today, topic=topic))

    def has(self, *flags: Flag) -> bool:
        return not self.slots.flags.isdisjoint(flags)

    def says(self, pattern: str) -> bool:
        """Whether a word of it starts like this."""
        return bool(re.search(rf"\b(?:{pattern})", plain(self.text)))

    def amended(self, text: str, today: date) -> Question:
        """The details that `text` gives replace the earlier ones, and the rest stays."""
        old, new = self.slots, read_slots(text, today=today, topic=self.topic)
        dated = bool(new.periods or new.day or Flag.NOW in new.flags)
        dropped = {Flag.IMPOSSIBLE_DATE}.union(*(group for group in _ALTERNATIVES if group & new.flags))
        dropped |= {Flag.NOW, Flag.LATEST, Flag.NEXT} if dated or new.clock else set()
        dropped |= {Flag.EXPORT} if new.commodity else set()
        slots = Slots(
            periods=new.periods if dated else old.periods,
            day=new.day if dated else old.day,
            commodity=new.commodity or (None if Flag.EXPORT in new.flags else old.commodity),
            amount=old.amount if new.amount is None else new.amount,
            amount_is_difference=old.amount_is_difference if new.amount is None else new.amount_is_difference,
            minutes=new.minutes or old.minutes,
            clock=new.clock or (None if _PARTS_OF_DAY & new.flags else old.clock),
            counters=new.counters or old.counters,
            invoice_number=new.invoice_number or (None if dated else old.invoice_number),
            flags=old.flags - dropped | new.flags,
        )
        # Readings are told apart by the words around them, so new ones bring their own text.
        return replace(self, slots=slots, text=text if new.counters else f"{self.text} {text}"[-500:])


class Answer(Struct, frozen=True, kw_only=True):
    topic: Topic
    text: str
    kind: Kind = "answer"
    sources: tuple[str, ...] = ()
    passage: str | None = None
    chart: Chart | None = None
    options: tuple[Topic, ...] = ()
    #: In place of the topic's usual ones.
    suggestions: tuple[str, ...] | None = None
    #: Of a `confirm`: all that the customer is asked to agree to.
    consequence: str | None = None
