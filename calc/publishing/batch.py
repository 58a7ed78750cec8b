"""A batch of cases: what is left to do, doing it, and the summary."""

import json
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from calc.display import console
from calc.publishing.case import Done, Job
from calc.publishing.folder import OURS, Folder
from calc.publishing.index import index_page
from calc.publishing.render import font_warning
from calc.publishing.report import FORMAT, report_names
from calc.publishing.sheets import as_csv, as_excel
from calc.publishing.sources import fingerprint
from calc.publishing.template import Template
from calc.publishing.workers import locally, on_cluster

_SUMMARIES = ("summary.csv", "summary.xlsx", "index.html")


class Batch:
    """Making one checks every case, and every file to be written. Nothing runs until `run`."""

    def __init__(
        self,
        template: Template,
        cases: Path,
        out: Path,
        pdf: bool = False,
        summary_only: bool = False,
        timeout: float | None = None,
        seed: int | None = None,
    ) -> None:
        listed, self._notes = template.cases(cases, seed)
        code, self._folder = fingerprint(template.notebook.encode()), Folder(out)
        self._jobs = [Job(template, case, code, pdf, summary_only, timeout) for case in listed]
        self._done = {job.stem: done for job in self._jobs if (done := self._earlier(job))}
        self._left = [job for job in self._jobs if job.stem not in self._done]
        wanted = (name for job in self._left for name in _files(job))
        self._folder.check([*_SUMMARIES, *wanted])
        self.interrupted = False

    def run(self, workers: int | None = None, scheduler: str | None = None) -> list[dict[str, Any]]:
        """Run what is missing, keeping each case as it ends, and return the rows of the summary."""
        names = "".join(job.case.name for job in self._left if job.pdf)
        console.caution([*self._notes, *font_warning(names)], error=True)
        if self._done:
            console.say(
                f"Already done: {len(self._done):,} of {len(self._jobs):,} cases.", error=True
            )
        if self._left:
            # What is out of date goes first, so that no stop can leave it looking current.
            stale = [
                name for job in self._left for name in (*report_names(True, job.stem), _record(job))
            ]
            self._folder.remove([*_SUMMARIES, *stale])
            finished = (
                on_cluster(self._left, scheduler) if scheduler else locally(self._left, workers)
            )
            try:
                with closing(finished), console.progress(len(self._left), "Cases") as advance:
                    for job, done in finished:
                        self._keep(job, done)
                        advance(1)
            except KeyboardInterrupt:
                self.interrupted = True
        return self._summarise()

    def _keep(self, job: Job, done: Done) -> None:
        if done.status == "ok":
            record = {
                "format": FORMAT,
                "key": job.key,
                "results": done.results,
                "files": list(done.files),
            }
            self._folder.write(done.files | {_record(job): json.dumps(record).encode()})
        else:
            console.say(f"{job.case.name}: {done.error}", "red", error=True)
        self._done[job.stem] = Done(
            done.status, done.results, dict.fromkeys(done.files, b""), done.error
        )

    def _earlier(self, job: Job) -> Done | None:
        with suppress(OSError, ValueError, KeyError):
            record = json.loads((self._folder.path / _record(job)).read_bytes())
            present = [name for name in record["files"] if (self._folder.path / name).is_file()]
            if record["key"] == job.key and set(_files(job)) <= set(present):
                return Done("ok", record["results"], dict.fromkeys(present, b""))
        return None

    def _summarise(self) -> list[dict[str, Any]]:
        template = self._jobs[0].template
        inputs = [
            name
            for name in template.defaults
            if any(name in job.case.parameters for job in self._jobs)
        ]
        keys = list(
            dict.fromkeys(
                key for job in self._jobs for key in self._done.get(job.stem, Done("")).results
            )
        )
        taken = {"name", "status", "error", "report", *inputs}
        results = {key: f"{key} (result)" if key in taken else key for key in keys}
        rows = []
        for job in self._jobs:
            done = self._done.get(job.stem, Done("not run"))
            row: dict[str, Any] = {"name": job.case.name, "status": done.status}
            row |= {
                name: None if job.inputs[name] is ... else job.inputs[name]
                for name in inputs
                if name != "name"
            }
            row |= {column: done.results.get(key) for key, column in results.items()}
            page = f"{job.stem}.html"
            rows.append(row | {"error": done.error, "report": page if page in done.files else ""})
        pdfs = {
            name for done in self._done.values() for name in done.files if name.endswith(".pdf")
        }
        index = index_page(template, rows, inputs, list(results.values()), pdfs)
        self._folder.write(
            dict(zip(_SUMMARIES, (as_csv(rows), as_excel({"Summary": rows}), index), strict=True))
        )
        return rows


def _files(job: Job) -> list[str]:
    return [] if job.summary_only else report_names(job.pdf, job.stem)


def _record(job: Job) -> str:
    return f"{OURS}/{job.stem}.json"
