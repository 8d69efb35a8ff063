# The tables of `wear` without the report, for DVC's stage.
rule wear_results:
    input:
        session.targets("wear"),


# `snakemake sapsanis` runs that data set alone.
for dataset in plan.names(taken=[each.name for each in workflow.rules]):

    rule:
        name:
            dataset
        input:
            plan.results(dataset, next(iter(plan.datasets[dataset]["tiers"]))),
