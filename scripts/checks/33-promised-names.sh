#!/usr/bin/env bash
# The program's flags and the packages' exported names are only ever added. SVMO_REWRITE=1 adds the new ones.
source "$(dirname "$0")/../common.sh"
need_prefix
promised=tests/promises/interfaces.tsv
export LC_ALL=C

# Prints each word of its input after the label.
labelled() { grep -oE '[-[:alnum:]_]+' | sed "s/^/$1\t/"; }

names() {
  local command
  for command in train tune predict cv explain inspect plot convert methods; do
    "$SVMO_PREFIX/bin/svmo" $command --help | grep -oP '^ +(-\w, )?\K--[-\w]+' | labelled "svmo $command"
  done
  sed -n 's/^export(//p' bindings/r/NAMESPACE | labelled r
  sed -n 's/^export //p' bindings/julia/src/Svmo.jl | labelled julia
  sed -n '/^__all__/,/^]/{/"/p}' bindings/python/svmo/__init__.py | labelled python
}

today=$(names | sort -u)
[[ -z ${SVMO_REWRITE-} ]] || sort -u -o $promised $promised - <<<"$today"
diff $promised - <<<"$today" || { echo "'<' marks a promised name that is gone, and '>' one to add to $promised" >&2 && false; }
