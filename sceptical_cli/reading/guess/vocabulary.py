"""The words that people put in headers, and in yes/no columns. All in lower case, without accents."""

from __future__ import annotations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


VALUE = _words("""value values val result results estimate est mean average avg measured measurement measurements meas
    central measurand yi effect te wert messwert mittelwert ergebnis valeur resultat mesure moyenne valore valor
    misura risultato resultado medida waarde""")
USUAL_PAIRS = frozenset({("d", "s"), ("d", "σ"), ("d", "sigma"), ("x", "u")})

# A better label comes first.
_LABELS = """label labels lablabels lab labs laboratory laboratories labor laboratoire laboratorio nmi participant
    experiment experiments expt exp collaboration study studlab author authors autor name names nom nome nombre
    institute institution team sample probe specimen trial dataset id key code run source reference ref paper
    publication citation method technique group index"""
LABEL = tuple(_LABELS.split())
NEVER_VALUE = _words("""year years yr jahr annee anno ano date datum fecha month timestamp row no nr num idx unnamed
    dof df ndf ndof nu ν veff νeff nueff freedom doi arxiv bibcode url page note notes comment comments
    remark remarks chi χ chisq pvalue""")
NEVER_VALUE_PHRASES = frozenset({"s no", "v eff", "p value", "p val", "z value", "t value"})
COUNT = _words("n ni nobs size replicates repeats")  # of a sample, whose SD is then not the uncertainty of its mean
WHOLE = COUNT | _words("year yr row no nr num idx number")
SERIAL = _words("id key code run index reference ref label dataset trial study sample lab group")  # may be numbered
SELDOM_VALUE = COUNT | _words("i j w wi weight weights number events p")
UNIT = _words("unit units einheit unite unita unidad uom")
COVERAGE_FACTOR = frozenset({"k", "k factor", "k value", "coverage factor", "coverage factor k", "n sigma", "nsigma"})
COVERAGE_FACTOR |= {"coverage", "coveragefactor", "kfactor", "coverage k", "sigma level", "erweiterungsfaktor", "k p"}
LEVEL = frozenset({"cl", "c l", "confidence", "confidence level", "conf level", "coverage probability"})
LIMIT = frozenset({"limit", "limit type", "is limit", "upper limit flag", "is upper limit", "ul"})
ERROR_TYPE = _words("type kind basis convention")

# Degrees of freedom. A phrase is compared without its filler words; a symbol may also mean something else.
FREEDOM = _words("dof dofs df ndof ndf edf dgf ddl freedom freiheitsgrad freiheitsgrade") | {"d o f", "d f", "do f"}
FREEDOM_SYMBOLS = _words("nu ν v veff νeff nueff νi")
EFFECTIVE = _words("eff effective veff νeff nueff edf welch satterthwaite")
FREEDOM_FILLER = _words("eff effective welch satterthwaite degrees degree deg of number no n i")
FREEDOM_WORDS = FREEDOM_SYMBOLS | FREEDOM_FILLER | {word for phrase in FREEDOM for word in phrase.split()}
FIT = _words("chi χ chisq chisqr deviance")

INCLUDE = _words("include included incl use used keep kcrv accept accepted select selected valid good ok active")
EXCLUDE = _words("""exclude excluded excl omit omitted outlier reject rejected ignore ignored skip drop discard
    superseded withdrawn retracted bad""")
FLAG = _words("flag flagged mask masked status")
FLAG_FILLER = _words("in the for from is to do fit average mean analysis combination consensus row flag it y n yes no")
YES = _words("1 yes y true t x ✓ ✔ ja j wahr oui vrai si sì sí vero verdadero include included")
NO = _words("0 no n false f nein falsch non faux falso exclude excluded")

# Words for an uncertainty. A coverage factor elsewhere in the table can only be meant for the first kind.
UNCERTAINTY = _words("""uncertainty uncertainties unc uncert uncer uncrt error errors err errs ± fehler messfehler
    unsicherheit messunsicherheit incertitude erreur incertezza errore incertidumbre incerteza erro onzekerheid""")
DEVIATION = _words("sd std stdev stddev deviation dev standardabweichung stdabw ecart")
STANDARD = DEVIATION | _words("""sigma sigmas σ se sem sei stderr stdunc esd su uc standardunsicherheit
    standardfehler rsd cv""")
SYMBOLS = _words("s u e ur")  # only alone or beside a qualifier, as in s_i, u(x), e_mass
DIFFERENCE = _words("d δ delta")  # only before the name of another column, as in dm
COMPONENT = _words("""stat stats statistical statistics statistisch sys syst systematic systematics
    systematisch theory theo theoretical lumi luminosity random ua typea typeb uncorrelated uncorr correlated""")
STATISTICAL = _words("stat stats statistical statistics statistisch random ua typea")
SYSTEMATIC = _words("sys syst systematic systematics typeb")
TOTAL = _words("total tot combined comb uc overall gesamt")
VARIANCE = _words("variance variances squared var vi varianz")
EXPANDED = _words("expanded erweiterte elargie ci confidence margin moe tolerance fwhm hwhm halfwidth limit")
PROBABLE = _words("probable pe")
RELATIVE = _words("rel relative relativ relativer ur frac fractional fraction rsd cv")
RELATIVE_UNITS = {"%": "%", "‰": "‰", "ppm": "ppm", "ppb": "ppb", "permil": "‰", "permille": "‰"}
RELATIVE_UNITS |= dict.fromkeys(("percent", "percentage", "pct", "perc", "prozent"), "%")
TRANSFORMED = _words("""inverse inv ivar log ln weight ratio corr correlation rho cov covariance factor twice double
    times per""")
SIDES = dict.fromkeys(_words("+ plus pos positive up p"), 1)
SIDES |= dict.fromkeys(_words("- minus neg negative down dn m"), -1)
ENDS = dict.fromkeys(_words("upper high hi max ub ucl uci"), 1)
ENDS |= dict.fromkeys(_words("lower low lo min lb lcl lci"), -1)
FILLER = _words("standard abs absolute of the in on at i bar bars associated reported quoted bound")
# What the title of an uncertainty may hold besides the name of its quantity.
ERROR_WORDS = UNCERTAINTY | STANDARD | COMPONENT | TOTAL | VARIANCE | RELATIVE | EXPANDED | FILLER
ERROR_WORDS |= SYMBOLS | DIFFERENCE | {*SIDES, *ENDS}

OF_A_SENTENCE = _words("the The These This of with and are is for were was from in at by on")  # in this case only

POWER_OF_TEN = frozenset({"exponent", "power of ten", "power", "multiplier", "prefix"})
QUANTITY = frozenset({"quantity", "observable", "parameter", "measurand", "analyte", "nuclide"})
