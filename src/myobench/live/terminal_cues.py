"""The signal check and the cues of a recording, as lines in a terminal."""

import sys
from typing import Any

CLEAR_LINE = "\r\033[K"


class TerminalCues:
    """Prints a line for each change. In a terminal, its last line also counts down."""

    def __init__(self) -> None:
        self._counts_down = sys.stdout.isatty()
        self._states: list[str] = []
        self._line, self._seconds = "", None

    def show(self, view: dict[str, Any]) -> None:
        states = [verdict.state for verdict in view["verdicts"]]
        if states != self._states:
            self._show_check(view)
            self._states = states
        if cue := view.get("cue"):
            line, seconds = _in_words(cue), cue["seconds"]
            if line != self._line:
                self.end_line()
            if line != self._line or (self._counts_down and seconds != self._seconds):
                self._line, self._seconds = line, seconds
                text = f"{CLEAR_LINE}{line}  ({seconds})" if self._counts_down else f"{line}\n"
                print(text, end="", flush=True)

    def end_line(self) -> None:
        """Leave the line that counts down, so that something else can be printed."""
        if self._counts_down and self._line:
            print(f"{CLEAR_LINE}{self._line}", flush=True)
            self._line = ""

    def _show_check(self, view: dict[str, Any]) -> None:
        before = self._states or [""] * len(view["channels"])
        rows = zip(view["channels"], view["verdicts"], before, strict=True)
        changed = [(name, verdict) for name, verdict, state in rows if verdict.state != state]
        self.end_line()
        if good := [name for name, verdict in changed if not verdict.advice]:
            print(f"Signal check: good on {', '.join(good)}.", flush=True)
        for name, (state, advice) in changed:
            if advice:
                print(f"Signal check: {name} is {state}. {advice}", flush=True)


def _in_words(cue: dict[str, Any]) -> str:
    count = f"[{cue['number']}/{cue['total']}]"
    if cue["phase"] == "prepare":
        return f"{count} Relax. Next: {cue['movement']}. {cue['description']}".rstrip()
    if cue["phase"] != "hold":
        return f"{count} Relax"
    hint = cue["description"] or cue["hint"]
    if cue["ramp"]:
        hint = "Slowly harder" if cue["fraction"] < 0.5 else "Slowly softer"
    return f"{count} NOW: {cue['movement']}. {hint}"
