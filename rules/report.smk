# Which figures the data support is known only once they are drawn, so a receipt lists them.
rule figures:
    input:
        section_inputs("default"),
    output:
        "data/interim/{dataset}/section_default.json",
        exhibits("default"),
    log:
        "logs/{dataset}/figures.log",
    conda:
        ENVIRONMENT
    message:
        "{wildcards.dataset}: figures"
    shell:
        script("figures")


use rule figures as full_figures with:
    input:
        section_inputs("full"),
        after=ancient("data/interim/{dataset}/section_default.json"),
    output:
        "data/interim/{dataset}/section_full.json",
        exhibits("full"),
    log:
        "logs/{dataset}/full_figures.log",


use rule figures as wear_figures with:
    input:
        section_inputs("wear"),
    output:
        "data/interim/{dataset}/section_wear.json",
        exhibits("wear"),
    log:
        "logs/{dataset}/wear_figures.log",


# Shows the `full` and `wear` sections too where they are current, but never asks for them.
rule report:
    input:
        order=plan.report["order"],
        sections=plan.report["files"]["default"],
    output:
        "data/interim/_report/summary_default.json",
        report("results/report.html", category="Report", labels={"name": "report"}),
    log:
        "logs/report.log",
    conda:
        ENVIRONMENT
    message:
        "writing the report"
    shell:
        script("report")


# Writes the same page again, once the `full` sections are there.
use rule report as full_report with:
    input:
        order=plan.report["order"],
        sections=plan.report["files"]["full"],
        after=ancient("data/interim/_report/summary_default.json"),
    output:
        "data/interim/_report/summary_full.json",
    log:
        "logs/full_report.log",


# The same for `wear`, which does not wait for the default sections.
use rule report as wear_report with:
    input:
        order=plan.report["order"],
        sections=plan.report["files"]["wear"],
    output:
        "data/interim/_report/summary_wear.json",
    log:
        "logs/wear_report.log",
