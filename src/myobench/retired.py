"""Names of earlier releases that the package no longer uses; `moved` leads here."""

from myobench.datasets.public import PUBLIC_SETS

LAYOUTS = {name: public.captures for name, public in PUBLIC_SETS.items()}
