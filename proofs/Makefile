# `make` builds the proofs, and checks that they use no axioms. `make runner` builds the program
# that runs Spec.v, as build/runner. See docs/proofs.md.
SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DELETE_ON_ERROR:
.PHONY: all runner clean

sources := Spec.v Model.v Theorems.v $(wildcard lemmas/*.v)
theorems := $(shell sed -n 's/^Theorem \([a-z0-9_]*\).*/\1/p' Theorems.v)
coqc := coqc $(shell sed '/^\#/d; s/-arg //g' _CoqProject)

all: build/assumptions.txt build/coqchk.txt
	@echo "$(words $(theorems)) theorems are proved, with no axioms."

%.vo: %.v _CoqProject
	$(coqc) -noglob $<

build/dependencies.mk: $(sources) | build
	coqdep -Q . Bucket $(sources) >$@
ifneq ($(MAKECMDGOALS),clean)
include build/dependencies.mk
endif

# Coq reports a theorem as closed only if it rests on no axiom and nothing admitted.
build/assumptions.txt: Theorems.vo
	{ echo 'Require Import Bucket.Theorems.'; printf 'Print Assumptions %s.\n' $(theorems); } >build/Assumptions.v
	$(coqc) build/Assumptions.v | tee $@
	[ "$$(grep -cx 'Closed under the global context' $@)" = $(words $(theorems)) ]

# coqchk checks the compiled proofs again, with a separate program. Without the bytecode compiler,
# it takes minutes over the computation in lemmas/Trace.v.
#
# Its summary lists the axioms of every loaded library, used or not, and counts Coq's built-in
# machine integers and floats among them. The `ring` tactic loads those. Any other line is an error.
harmless := ^ *$$|^CONTEXT SUMMARY$$|^=+$$|Set is predicative$$|^\* Axioms:$$|: <none>$$
primitives := ^ +Coq\.(Numbers\.Cyclic\.Int63\.PrimInt63|Floats\.PrimFloat)\.
build/coqchk.txt: Theorems.vo
	coqchk -silent -o -bytecode-compiler yes -Q . Bucket Bucket.Theorems >$@ 2>&1 || { cat $@; false; }
	grep -q '^\* Axioms:' $@ && ! grep -Ev '$(harmless)|$(primitives)' $@

runner: build/runner

build/runner: Spec.vo runner/Extract.v runner/main.ml | build
	cp runner/Extract.v runner/main.ml build
	cd build && coqc -Q .. Bucket Extract.v
	cd build && ocamlopt -c -w -a specification.mli specification.ml
	cd build && ocamlopt -c -w +a-42-70 -warn-error +a -strict-sequence main.ml
	cd build && ocamlopt -o runner specification.cmx main.cmx

build:
	mkdir -p $@

clean:
	rm -rf build {.,lemmas}/{*.vo,*.vok,*.vos,*.glob,.*.aux,.*.cache}
