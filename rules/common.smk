import shlex
import sys

from snakemake.settings.types import DeploymentMethod

from myobench.paths import SEPARATE_TIERS, workflow_folder
from myobench.workflow.session import Session

session = Session(
    config,
    workflow.is_main_process,
    workflow.output_settings.dryrun,
    lambda: workflow.dag_settings.targets,  # unknown until the rules are read
)
plan = session.plan

# Orders record the package versions of this environment, so every job must run in it:
# `--sdm conda` activates it for each job, and builds no other.
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
ENVIRONMENT = lambda wildcards: sys.prefix if USES_CONDA else None


def script(name):
    """The command that starts a script, in the environment that Snakemake itself runs in."""
    path = workflow_folder() / "scripts" / f"{name}.py"
    # -P keeps the study off the import path, where its files could hide other modules.
    command = shlex.join([sys.executable, "-P", "-m", "myobench.workflow.launch", str(path)])
    return command.replace("{", "{{").replace("}", "}}") + (
        " {input.order:q} --log {log:q} --outputs {output:q} --inputs"
    )


def share_resources(parent, *heirs):
    """What a profile or --set-resources gives a rule holds for heirs that get none of their own."""
    given = workflow.resource_settings.overwrite_resources
    for heir in heirs:
        for resource in (
            given.get(parent.rule.name, {}).keys() - given.get(heir.rule.name, {}).keys()
        ):
            heir.rule.resources[resource] = parent.rule.resources[resource]


def report_after(*tiers):
    """The page, with the sections of those of these tiers that the study has."""
    beyond = [tier for tier in tiers if tier != "default" and plan.report["files"][tier]]
    page = ["results/report.html"] if "default" in tiers else []
    return page + [f"data/interim/_report/summary_{tier}.json" for tier in beyond]


def section_inputs(tier):
    def inputs(wildcards):
        section = plan.report["sections"][wildcards.dataset][tier]
        return {"order": section["order"], "results": section["inputs"]}

    return unpack(inputs)


def default_section(wildcards):
    """A data set that only `full` runs has no default section to wait for."""
    sections = plan.report["sections"][wildcards.dataset]
    return [ancient(sections["default"]["file"])] if "default" in sections else []


def exhibits(tier):
    """The figures and tables, as `snakemake --report` shows them."""
    return report(
        directory(f"data/interim/{{dataset}}/exhibits_{tier}"),
        patterns=["{kind}/{name}.{ending}"],
        category="{dataset}",
        subcategory="{kind}",
        labels={"name": "{name}"},
    )


wildcard_constraints:
    dataset=r"\w+",
    experiment=r"\w+",
    features=r"[\w-]+",
    filters=r"\w+",
    part=r"[\w-]+",
    shard=r"\w+",
    table=r"\w+",
