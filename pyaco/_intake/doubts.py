"""What reading a shop has to ask, to doubt and to tell. It is gathered, and said at the end."""

from dataclasses import dataclass, field

from pyaco._io.source import Source
from pyaco._util.errors import InputError


@dataclass
class Inquiry:
    questions: list[str] = field(default_factory=list)  # that stop the plan, each with its flag
    doubts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    joins: list[str] = field(default_factory=list)

    def ask(self, source: Source, question: str, line: int | None = None) -> None:
        _add(self.questions, str(source.error(question, line)))

    def doubt(self, text: str) -> None:
        _add(self.doubts, text)

    def tell(self, text: str) -> None:
        _add(self.remarks, text)

    def settle(self) -> None:
        """Raises all the questions as one error."""
        if len(self.questions) == 1:
            raise OpenQuestions(self.questions[0])
        if self.questions:
            numbered = (f"({k}) {text}." for k, text in enumerate(self.questions, 1))
            raise OpenQuestions(f"{len(self.questions)} things are open. {' '.join(numbered)}")


class OpenQuestions(InputError):
    """They are all in the inquiry."""


def _add(texts: list[str], text: str) -> None:
    if text not in texts:
        texts.append(text)
