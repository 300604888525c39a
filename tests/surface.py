"""The public interface as a set of facts. ``python -m tests.surface`` prints them, a line each."""

import contextlib
import inspect
import io
import json
import re
import tempfile
from dataclasses import fields
from pathlib import Path

import pvcore
import pvcore.curves
from pvcore.cli import main
from pvcore.de import ALGORITHMS, PRESETS, options_of
from pvcore.locations import APP, SAMPLES


def facts():
    curve = pvcore.read_curve(pvcore.sample_path("rtc_france"))
    fit = pvcore.fit(curve, "auto")
    comparison = pvcore.compare(curve, ["de", "jade", "shade"], runs=2, evaluations=200)
    pair = pvcore.read_curves(pvcore.sample_path("synthetic_light_and_dark"))
    joint, summary = pvcore.fit_jointly(pair), pvcore.summarize([pvcore.fit(pair[0])])
    module = pvcore.fit_datasheet(isc=14.55, voc=46.6, imp=13.85, vmp=39)
    rated = pvcore.rate(pvcore.read_curves(pvcore.sample_path("synthetic_plant"))[:2], module, modules=20)
    suns = pvcore.suns_voc({"jsc": [0.001, 0.003, 0.01, 0.03], "voc": [0.5, 0.53, 0.56, 0.59]})
    yield from _keys("joint", joint.to_dict())
    yield from _functions()
    yield from _commands()
    yield from _files(fit)
    yield from _keys("fit", fit.to_dict())
    yield from _keys("comparison", comparison.to_dict())
    yield from _keys("read", json.loads(_printed("read", str(pvcore.sample_path("rtc_france")), "--json")))
    for kind, value in {
        "Curve": curve,
        "Fit": fit,
        "Failure": pvcore.Failure("", "", ""),
        "Profile": fit.profile("rs"),
        "Comparison": comparison,
        "Snapshot": pvcore.minimize(lambda x: x[:, 0], [(0, 1)], evaluations=50),
        "Table": pvcore.curves.read_tables(pvcore.sample_path("rtc_france"))[0],
        "Optimizer": pvcore.Optimizer,
        "Diagnostic": fit.diagnostics[0],
        "JointFit": joint,
        "Summary": summary,
        "RatedSite": rated,
        "SunsVoc": suns,
        "Check": pvcore.check(curve, rmse=1e-3),
        "Module": module,
    }.items():
        yield from (f"attribute {kind}.{name}" for name in dir(value) if name[0] != "_")
    tables = {"points": fit.points, "table": comparison.table, "runs": comparison.runs}
    tables |= {"devices": summary.devices, "groups": summary.groups, "rated": rated.table, "suns": suns.table}
    for kind, table in tables.items():
        yield from (f"column {kind} {name}" for name in table)
    for algorithm in (*ALGORITHMS, *PRESETS):
        yield f"algorithm {algorithm}"
        yield from (
            f"option {algorithm} {each.name}" for each in options_of(algorithm) if algorithm in ALGORITHMS
        )
    yield from (f"correction {field.name}" for field in fields(pvcore.curves.Corrections))
    yield from (f"sample {name}" for name in SAMPLES)
    yield from (f"page {path.stem}" for path in (APP.parent / "pages").glob("*.py"))


def _functions():
    named = {f"pvcore.{name}": getattr(pvcore, name) for name in pvcore.__all__}
    named |= {
        f"pvcore.curves.{name}": getattr(pvcore.curves, name) for name in ("read_tables", "read_curves")
    }
    for name, value in named.items():
        yield f"name {name}"
        if inspect.isfunction(value) or value is pvcore.Curve:
            for place, each in enumerate(inspect.signature(value).parameters.values()):
                by_place = f" at {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
                yield f"argument {name} {each.name}{by_place}"
                if each.default is not each.empty:
                    yield f"default {name} {each.name}={each.default!r}"


def _printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(list(arguments))
    return text.getvalue()


def _commands():
    for command in re.search(r"^ +COMMAND\n((?: {4}.*\n)+)", _printed("--help"), re.M)[1].splitlines():
        if name := re.match(r" {4}([\w-]+)", command):
            for flag, choices in re.findall(
                r"^  (--[\w-]+)(?: \{(.*?)\})?", _printed(name[1], "--help"), re.M
            ):
                yield f"flag {name[1]} {flag}"
                yield from (f"choice {name[1]} {flag} {choice}" for choice in choices.split(",") if choice)


def _files(fit):
    with tempfile.TemporaryDirectory() as folder:
        for extension in ("json", "xlsx", "html", "cir", "lib", "sp", "spice", "sub", "subckt", "py", "csv"):
            pvcore.save(fit, path := Path(folder, f"fit.{extension}"))
            yield f"extension {extension}" * bool(path.stat().st_size)
        header = path.read_text(encoding="utf-8").splitlines()[0].split(",")
    yield from (f"column csv {name} at {place}" for place, name in enumerate(header))


def _keys(path, value):
    if isinstance(value, list) and value:
        yield from _keys(f"{path}[]", value[0])
    elif isinstance(value, dict) and not path.endswith(("correlation", "mean_ranks")):
        for key, item in value.items():
            yield f"key {path}.{key}"
            yield from _keys(f"{path}.{key}", item)


if __name__ == "__main__":
    print(*sorted(set(facts())), sep="\n")
