# The paper's five combinations, as ordinary Make rules. Copy this as a start for your own.
SCEPTICAL ?= sceptical
OPTIONS ?=
SETS = kaon kaon_unscaled kaon_gall kaon_nine kaon_pre1988

all: $(SETS:%=%-results/result.json)

# result.json is written last, and only by a run that ends.
%-results/result.json: %.csv
	$(SCEPTICAL) combine $< --out $(@D) $(OPTIONS)

$(SETS:%=%.csv):
	$(SCEPTICAL) example $(basename $@) > $@

.PHONY: all
.DELETE_ON_ERROR:
