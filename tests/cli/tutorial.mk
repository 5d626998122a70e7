# make figures     draw the tutorial's figures again, in man/figures

PACKAGES_figures := jq gnuplot-nox ffmpeg python3

.PHONY: figures

# A palette makes each a third of the size.
figures: $(BUILD)/falc
	@$(RM) -r $(BUILD)/tutorial
	PATH=$(abspath $(BUILD)):$$PATH $(PYTHON) tests/cli/tutorial.py $(BUILD)/tutorial
	@for name in $$(grep -oP '\(figures/\K[^)]+' man/falc-tutorial.7.md); do \
		ffmpeg -nostdin -v error -y -i $(BUILD)/tutorial/$$name \
			-vf 'split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none' man/figures/$$name || exit; \
	done
