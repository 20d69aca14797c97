#!/bin/sh
# Prints the packages that the given fields of DESCRIPTION name, less those that come with R.
for field; do
  awk -v field="$field:" '/^[^ ]/ { inside = $1 == field; next } inside { sub(",", ""); print $1 }' \
    "$(dirname "$0")/../DESCRIPTION"
done | grep -vxE 'compiler|datasets|graphics|grDevices|grid|methods|parallel|splines|stats|stats4|tcltk|tools|utils'
