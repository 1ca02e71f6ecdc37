#!/bin/sh
# Joins the modules in models/aocs/parts into the three AOCS models, since SMV has no include.
set -eu
cd "$(dirname "$0")/../models/aocs"

build() {
    {
        echo "-- Attitude and orbit control system: $4."
        echo "-- Joined from parts/ by scripts/build-aocs-models.sh. Edit the parts, not this file."
        for part in software "units-$2" unit "timers-$3"; do
            echo
            cat "parts/$part.smv"
        done
    } >"$1"
}

build aocs.smv abstract abstract "one concrete unit, abstract timers"
build aocs-all-units.smv concrete abstract "seven concrete units, abstract timers"
build aocs-integer-timers.smv abstract integer "one concrete unit, integer timers"
