"""Many ways to save the same two results, and tables that must be refused."""

import re
from decimal import Decimal

import pytest

from sceptical_cli.errors import UserError
from sceptical_cli.reading import ReadOptions, read


def under(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def titled(*titles, cells=("0.5", "1.0")):
    return [under(f"lab,mass,{title}", f"A,10.0,{cells[0]}", f"B,20.0,{cells[1]}") for title in titles]


def numbers(measurements):
    return [(row.value, row.plus, row.minus) for row in measurements.included]


HALF = Decimal("0.5")
SYMMETRIC = [(10, HALF, HALF), (20, 1, 1)]
DOUBLED = ("1.0", "2.0")
PLAIN = "lab,value,u\nA,10.0,0.5\nB,20.0,1.0\n"

CONTAINERS = [
    f"```csv\n{PLAIN}```\n",
    PLAIN.replace("u\n", "u\n-,-,-\n"),
    "# value error use\n10 0.5 1.000e+00\n15 0.5 0.000e+00\n20 1 1.000e+00\n",
    *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",\n", ",,\n,,,,\n")),
    *(PLAIN.replace(",", delimiter) for delimiter in (";", "\t", "|", " ", "   ", ", ", " , ", ",\t", "\t\t", " & ")),
    "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
    PLAIN.replace(",", " ").replace(".", ","),
    PLAIN.replace(",", "\t").replace(".", ","),
    '"lab","value","u"\n"A, Jr.","10,0","0,5"\n"B ""x""","20,0","1,0"\n',
    'lab,"value\n(MeV)",u,note\nA,10.0,0.5,"two\nlines"\nB,20.0,1.0,\n',
    "Kaon mass, errors in MeV\nExported,2024,12\n\n" + PLAIN + "\nSource: our notebook\n",
    "2024 results\n10.0,0.5\n20.0,1.0\n",
    '# a "quote\n' + PLAIN + "# the end, 3\n",
    "lab,value,u\nA,10.0,0.5 # best, so far\nRun #2,20.0,1.0\n",
    "lab,value,u\nA,10.0,0.5\nlab,value,u\nB,20.0,1.0\n",
    "lab,value,u\n,MeV,MeV\nA,10.0,0.5\nB,20.0,1.0\n",
    ",lab,mass,u\n0,A,10.0,0.5\n1,B,20.0,1.0\n",
    "Unnamed: 0,mass,u\n3,10.0,0.5\n7,20.0,1.0\n",
    ",0,1\n0,10.0,0.5\n1,20.0,1.0\n",
    "#,mass,u\n1,10.0,0.5\n2,20.0,1.0\n",
    ",,\n,mass,u\n,10.0,0.5\n,20.0,1.0\n",
    "# s d\n5.000e-01 1.000e+01\n1.000e+00 2.000e+01\n",
    "# s d\n5.000e-01,1.000e+01\n1.000e+00,2.000e+01\n",
    "# value, variance\n10.0 0.25\n20.0 1.00\n",
    "Author        Mass (MeV)   Error (MeV)\n------  -----  ----\n"
    "Gall 1988     10.0         0.5\nLum et al.    20.0         1.0\n",
    "Gall et al. 10.0 0.5\nLum 20.0 1.0\n",
    '"Gall 1988" 10.0 0.5\n"Lum 1981" 20.0 1.0\n',
    "A 10.0 ± 0.5\nB 20.0 +/- 1.0\n",
    "10.0 ± 0.5\n20.0(1.0)\n",
    "value\n10,0 ± 0,5\n20,0 ± 1,0\n",
    "10,0 0,5\n20,0 1,0\n",
    "A,1973,10.0,0.5\nB,1975,20.0,1.0\n",
    "1 10.0 0.5\n2 20.0 1.0\n",
    "A,10.0,±,0.5\nB,20.0,±,1.0\n",
    "| lab | value | u |\n|---|--:|--:|\n| A | 10.0 | 0.5 |\n| B | 20.0 | 1.0 |\n",
    "\\begin{tabular}{lc}\nLab & Mass \\\\ \\hline\n"
    "A & $10.0 \\pm 0.5$ \\\\\nB & $20.0 \\pm 1.0$ \\\\\n\\end{tabular}\n",
    "NICOB version=1.3\nlablabels=A, -X, B\nmean=10, 15, 20\nse=0.5, 1, 1\ndf=\nunits=\ncoverage=0.95\n",
]
COLUMNS = [
    *titled("two sigma", "± (2 s.d.)", "2 S.E.", cells=DOUBLED),
    *titled("error (per cent)", cells=("5", "5")),
    *titled("error (parts per million)", cells=("50000", "50000")),
    *titled("squared error", cells=("0.25", "1.0")),
    "Lab,xi / kBq,u(xi) / kBq,Di,Ui\nA,10.0,0.5,-5,1.1\nB,20.0,1.0,5,2.1\n",
    "logOR,SE(logOR)\n10.0,0.5\n20.0,1.0\n",
    *titled("Uncertainty", "ERR", "Std. Dev.", "StdErr", "standard uncertainty", "SE", "σ", "1σ", "±", "+/-", "u_c"),
    *titled("u(mass)", "u(x)", "mass_err", "dmass", "e_mass", "Δmass", "sigma_m", "Fehler", "écart-type", "U (k=1)"),
    *titled("error (68% CL)", "total uncertainty", "stat", r"$\sigma$", "err_MeV", "error [MeV]", "u / MeV", "MassErr"),
    *titled("2σ", "±2σ", "2s", "2SE", "2 sigma", "error (2σ)", "err_2sigma", "U (k=2)", "U_k2", "2SD", cells=DOUBLED),
    *titled("expanded uncertainty (k = 2)", "U95 (k=2)", "±2σ abs", "2-sigma error (Ma)", cells=DOUBLED),
    *titled("variance", "var", "σ²", "sigma^2", "s_i^2", "error squared", cells=("0.25", "1.0")),
    *titled("error (%)", "error %", "%err", "u_rel (%)", "RSD%", "err_pct", "relative error / %", cells=("5", "5")),
    *titled("2σ (%)", "U_rel (%) k=2", cells=("10", "10")),
    *titled("error", "relative error", "error (%)", cells=("5%", "5 %")),
    *titled("fractional error", cells=("0.05", "0.05")),
    *titled("ur_ppm", "u_r / 10^-6", cells=("50000", "50000")),
    *titled("error", cells=("±0.5", "+/- 1.0")),
    *titled("stat,syst", "uA,uB", "Type A,Type B", "err_stat,err_sys", "sys1,sys2", cells=("0.3,0.4", "1.0,")),
    *titled("stat,syst (%)", cells=("0.3,4", "0.6,4")),
    *titled("stat,stat (%),syst", cells=("0.3,3,0.4", "0.6,3,0.8")),
    *titled("stat,syst,total", "stat,syst,error", "stat,syst,total error", cells=("0.3,0.4,0.5", "0.6,0.8,1.0")),
    *titled("stat,syst,u_rel (%)", cells=("0.3,0.4,5", "0.6,0.8,5")),
    *titled("u,u (%)", "error,relative error", "u,dof", "se,n", "u,Year", "u,weight", cells=("0.5,5", "1.0,5")),
    *titled("u,U,k", cells=("0.5,1.0,2", "1.0,2.0,2")),
    *titled("U,k", "uncertainty,coverage factor", cells=("1.0,2", "3.0,3")),
    *titled("se,ci_low,ci_high", cells=("0.5,9,11", "1.0,18,22")),
    *titled("error,plus,minus", cells=("0.5,,", ",1.0,1.0")),
    *(
        under(header, "10.0,0.5", "20.0,1.0")
        for header in [
            "g (m/s^2),error (m/s^2)",
            "flux (cm-2 s-1),error (cm-2 s-1)",
            "flux (cm-2s-1),error",
            "G (m3 kg-1 s-2),u (m3 kg-1 s-2)",
            "psi(2S) mass,psi(2S) mass error",
            "K40,K40 error",
            "k2,k2_err",
            "branching fraction,branching fraction error",
            "relative abundance (%),relative abundance error (%)",
            "U,u(U)",
            "var,var_err",
            "p_T,p_T_err",
        ]
    ),
    "u,value\n0.5,10.0\n1.0,20.0\n",
    "Ref,Year,N,Date,H0,eH0\n12,1999,40,2001-02-03,10.0,0.5\n13,2001,50,2002-02-03,20.0,1.0\n",
    "x,y,yerr\n3.5,10.0,0.5\n4.5,20.0,1.0\n",
    "d,s,temperature\n10.0,0.5,21.5\n20.0,1.0,22.5\n",
    "value,u,T,T_err\n10.0,0.5,21.5,0.1\n20.0,1.0,22.5,0.1\n",
    "sigma,sigma_err\n10.0,0.5\n20.0,1.0\n",
    "U,dU\n10.0,0.5\n20.0,1.0\n",
    "k,u(k)\n10.0,0.5\n20.0,1.0\n",
    "T (K),Mass (g),Error (g)\n300,10.0,0.5\n310,20.0,1.0\n",
    "Measurement,Mass,Error\nfirst,10.0,0.5\nsecond,20.0,1.0\n",
    "conc (ppm),error (ppm)\n10.0,0.5\n20.0,1.0\n",
    "share (%),error (%)\n10.0,0.5\n20.0,1.0\n",
    "share (%),rel. error (%)\n10.0,5\n20.0,5\n",
    "lab,share\nA,(10.0 ± 0.5)%\nB,20.0% ± 1.0%\n",
    "lab,mass (g)\nA,10.0 ± 5%\nB,20.0 ± 5%\n",
    "lab,Age ± 2σ (Ma)\nA,10.0 ± 1.0\nB,20.0 ± 2.0\n",
    "lab,mean (SD)\nA,10.0 (0.5)\nB,20.0 (1)\n",
    "lab,value,syst\nA,10.0 ± 0.3,0.4\nB,20.0 ± 0.6,0.8\n",
    "lab,value,error\nA,10.0 ± 0.5,\nB,20.0,1.0\n",
    "value (1e-13 s),uncertainty (1e-13 s)\n10.0,0.5\n20.0,1.0\n",
    "value (s),uncertainty (s)\n10.0,0.5\n20.0,1.0\n",
    '#: name: T\nSQRT(S) [GEV],SIG [PB],stat +,stat -,"sys,lumi +","sys,lumi -"\n7,10,0.3,-0.3,4%,-4%\n8,20,1,-1,-,-\n',
]
LEFT_OUT = [
    under(f"lab,value,u,{title}", f"A,10.0,0.5,{yes}", f"X,15.0,0.1,{no}", f"B,20.0,1.0,{yes}")
    for title, yes, no in [
        ("Include", "yes", "No"),
        ("KCRV", "1", "0"),
        ("in_average", "1", "0"),
        ("used in average", "WAHR", "FALSCH"),
        ("use", "x", ""),
        ("exclude", "", "x"),
        ("outlier", "0", "1"),
        ("do not use", "n", "y"),
    ]
]


@pytest.mark.parametrize("content", CONTAINERS + COLUMNS + LEFT_OUT)
def test_same_results(read_text, content):
    assert numbers(read_text(content)) == SYMMETRIC


@pytest.mark.parametrize(
    "content",
    [
        *titled("plus,minus", "err+,err-", "+,-", "errp,errm", "err_hi,err_lo", "up,down", cells=("2,1", "4,-3")),
        *titled("upper,lower", "Upper error,Lower error", "+1σ,-1σ", "mass_plus,mass_minus", cells=("2,1", "4,3")),
        *titled("plus (s),minus (s)", "+error,-error", "error_positive,error_negative", cells=("2,1", "4,3")),
        *titled("error", cells=("+2 -1", "+4/-3")),
        *titled("sys +,sys -", cells=("2,-1", "-3,4")),
        "A 10.0 +2 -1\nB 20.0 +4 -3\n",
    ],
)
def test_asymmetric(read_text, content):
    assert numbers(read_text(content)) == [(10, 2, 1), (20, 4, 3)]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ('d,s\n"1,234.5",0.5\n"1,234",1\n', "1234"),
        ("d;s\n1.234,5;0,5\n1.234;1\n", "1234"),
        ("d;s\n1,235;0,5\n1,234;1\n", "1.234"),
        ("d;s\n1.235;0.5\n1.234;1\n", "1.234"),
        ("d,s\n1 234 567.8,0.5\n", "1234567.8"),
        ("d,s\n6.674 30,0.000 15\n", "6.67430"),
        ("1 234.5  0.3\n2 233.1  0.4\n", "233.1"),
    ],
)
def test_marks_and_groups(read_text, content, value):
    assert read_text(content).rows[-1].value == Decimal(value)


# The table, the options that its refusal must name, and then its first value and uncertainty.
AMBIGUOUS = [
    ("lab,d,s\n-Old,1,0.1\nB,2,0.2\n", {"exclude": "-Old"}, "2 0.2"),
    ("lab,d,s\nA,1,0.1\nB,3,0.1\n,2,0.07\n", {"exclude": "3"}, "1 0.1"),
    ("d,s,status\n1,0.1,withdrawn\n2,0.2,ok\n", {"include": "status"}, "2 0.2"),
    ("Di,Ui\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("d,-1σ,+1σ\n65,64,66\n", {"interval": [2, 3]}, "65 1"),
    *(
        (f"{header}\n1,0.2\n", {"uncertainty_as": "absolute"}, "1 0.2")
        for header in ["length_m,error_mm", "length_mm,error_m", "T_K,u_mK", "MassMeV,ErrorKeV", "x,SE(log x)"]
    ),
    ("d,s,lab\n1,0.1,#Old\n2,0.2,B\n", {"exclude": "#Old"}, "2 0.2"),
    ("d;s\n5.973;17\n5.985;7\n", {"decimal": ","}, "5973 17"),
    ('d,s\n"5,973",17\n"5,985",7\n', {"decimal": "."}, "5973 17"),
    ("value (k=2),error\n10,1\n", {"coverage_factor": 2}, "10 0.5"),
    ("value,mass fraction error\n10,1\n", {"uncertainty_as": "absolute"}, "10 1"),
    ("493,691(40)\n493,657(20)\n", {"decimal": ","}, "493.691 0.04"),
    ("conc,error (ppm),unit\n10.0,0.5,ppm\n", {"uncertainty_as": "absolute"}, "10 0.5"),
    ("a,b,error\n1.0,2.0,0.5\n", {"value": "b"}, "2 0.5"),
    ("m,m_err,w,w_err\n1,0.1,2,0.2\n", {"value": "w"}, "2 0.2"),
    ("value,corrected value,u\n1,2,0.5\n", {"value": "corrected value"}, "2 0.5"),
    ("year,error\n1999,0.5\n", {"value": "year"}, "1999 0.5"),
    ("mass,foo\n1.0,0.5\n", {"uncertainty": "foo"}, "1 0.5"),
    ("1.0,0.3,0.4\n1.5,0.3,0.4\n", {"value": 1, "uncertainty": [2, 3]}, "1 0.5"),
    ("1,493.69\n2,493.65\n", {"value": 1, "uncertainty": 2}, "1 493.69"),
    ("0.04,493.69\n0.02,493.65\n", {"value": 2, "uncertainty": 1}, "493.69 0.04"),
    ("value,sd,se\n1,0.4,0.2\n", {"uncertainty": "se"}, "1 0.2"),
    ("mean,sd,n\n1,0.4,9\n", {"uncertainty": "sd"}, "1 0.4"),
    ("value,error,syst\n1,0.3,0.4\n", {"uncertainty": ["error", "syst"]}, "1 0.5"),
    ("value,stat,syst,pdf\n1,0.1,0.2,0.2\n", {"uncertainty": ["stat", "syst", "pdf"]}, "1 0.3"),
    ("value,stat,syst_a,syst_total\n1,0.3,0.1,0.4\n", {"uncertainty": ["stat", "syst_total"]}, "1 0.5"),
    ("E,sigma,stat,syst\n7,80,0.3,0.4\n", {"uncertainty": ["stat", "syst"]}, "7 0.5"),
    ("lab,value,error\nA,1 ± 0.3,0.4\n", {"uncertainty": "error"}, "1 0.5"),
    ("d;s\n1,234;5\n", {"decimal": ","}, "1.234 5"),
    ('d,s\n"1,234",0.5\n', {"decimal": "."}, "1234 0.5"),
    ("d;s\n7.062;400\n7.100;300\n", {"decimal": ","}, "7062 400"),
    ("value,lower,upper\n10,9,11\n", {"interval": ["lower", "upper"]}, "10 1"),
    ("value,low,high\n1,0.5,1.5\n", {"plus": "high", "minus": "low"}, "1 1.5"),
    ("value,err_low,err_high\n10,9,11\n", {"interval": ["err_low", "err_high"]}, "10 1"),
    ("value,ci_low,ci_high\n10,8,12\n", {"interval": ["ci_low", "ci_high"], "coverage_factor": 2}, "10 1"),
    ("value,probable error\n1,0.6745\n", {"coverage_factor": 0.6745}, "1 1"),
    ("value,P.E.\n1,0.6745\n", {"coverage_factor": 0.6745}, "1 1"),
    ("value,U\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,U95\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,95% CI\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,error (95%)\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,u,k\n1,0.2,2\n", {"coverage_factor": 1}, "1 0.2"),
    ("value,error,CL\n1,0.2,95\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,error,error type\n1,0.2,2 sigma\n", {"coverage_factor": 2}, "1 0.1"),
    ("# errors are 2σ\nvalue,error\n1,0.2\n", {"coverage_factor": 2}, "1 0.1"),
    ("value,error\n1,0.2\n\nNote: expanded uncertainties\n", {"coverage_factor": 2}, "1 0.1"),
    ("# errors in percent\nvalue,error\n10,2\n", {"uncertainty_as": "percent"}, "10 0.2"),
    ("value,sigma2\n1,0.04\n", {"uncertainty_as": "variance"}, "1 0.2"),
    ("value,1/sigma^2\n1,4\n", {"uncertainty_as": "absolute"}, "1 4"),
    ("value,relative error\n10,0.02\n", {"uncertainty_as": "fraction"}, "10 0.2"),
    ("lab,value\nA,10 ± 2%\n", {"uncertainty_as": "percent"}, "10 0.2"),
    ("Mass (MeV),Error (keV)\n1,0.2\n", {"uncertainty_as": "absolute"}, "1 0.2"),
    ("value,error (1e-3)\n1,0.2\n", {"uncertainty_as": "absolute"}, "1 0.2"),
    ("A 1.05 9\nB 1.10 12\n", {"uncertainty_as": "last-digits"}, "1.05 0.09"),
    ("d,s\n1.05,9\n1.10,12\n", {"uncertainty_as": "last-digits"}, "1.05 0.09"),
    ("lab,value\nA,1.05 9\nB,1.10 12\n", {"uncertainty_as": "last-digits"}, "1.05 0.09"),
    ("lab,value\nA,1.052 9\nB,1.104 12\n", {"uncertainty_as": "last-digits"}, "1.052 0.009"),
    ("value,u\nA,1.0,0.1,7\nB,1.1,0.2,8\n", {"value": 2, "uncertainty": 3}, "1 0.1"),
    ("value,u,flag\n1,0.1,0\n2,0.2,1\n", {"include": "flag"}, "2 0.2"),
    ("value,u,include\n1,0.1,maybe\n2,0.2,1\n", {"include": "all"}, "1 0.1"),
    ("lab,value,u\nA,1,0.1\nB,3,0.1\nMean,2,0.07\n", {"exclude": "Mean"}, "1 0.1"),
    ("lab,value\nA,1 ± 0.1 MeV\nB,2 ± 0.1 meV\n", {"exclude": "B"}, "1 0.1"),
]


@pytest.mark.parametrize(("content", "options", "first"), AMBIGUOUS)
def test_refusal_names_the_option_that_settles_it(read_text, content, options, first):
    with pytest.raises(UserError) as refusal:
        read_text(content)
    assert all("--" + name.replace("_", "-") in str(refusal.value) for name in options)
    assert re.search(r"line \d", str(refusal.value))
    assert numbers(read_text(content, **options))[0][:2] == tuple(map(Decimal, first.split()))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no measurements"),
        ("#1,0.1\n#2,0.1\n", "no measurements"),
        ("d,s,use\n1,0.1,0\n", "every row is left out"),
        ("d,s\n1.O,0.1\n2,0.1\n", "line 2"),
        ("1.O,0.1\n2,0.1\n3,0.1\n", "line 1"),
        ("1.5\n2,0.1\n3,0.1\n", "line 1"),
        ("A;1.5;0.1\nB,2,0.1\nC,3,0.1\n", "line 1"),
        ("lab,d,s\nA,n/a,0.1\nB,2,0.1\n", "line 2"),
        ("lab,d,s\nA,<2,\nB,2,0.1\n", "line 2.*limit"),
        ("lab,d,s\nA,2,0.1\nB\n", "line 3"),
        ("lab,d,s\nA,2,0.1\nB,3,0.1\n\nC 2.5 0.1\n", "line 5"),
        ("d,s\n1,0.1\n#N/A,0.1\n", "line 3"),
        ("d,s\n1,0.1\nnan,0.1\n", "line 3.*missing"),
        ("d,s\n1,0.1\n2,-0.1\n", "line 3.*positive"),
        ("d,s\n1,0.1\n2,5,0.1\n", "line 3.*3 cells"),
        ("d,s\n1,5,0,1\n2,5,0,1\n", "line 2.*header"),
        ("d,s,\n1,5,0.1\n2,5,0.1\n", "no title"),
        ("d;s\n1,5;0,1\n2.5;0,1\n", "line 3"),
        ("d;s\n493,657;0,02\n493.691;0,04\n", "line 3.*--decimal"),
        ("lab,year,d,stat,syst\nA,1999,1.0,0.1,0.1\nB,1.5,0.1,0.1\n", "line 3"),
        ("lab d stat syst\nA 1.0 0.1 0.1\nB     0.1 0.1\n", "line 3"),
        ('lab,d,s,note\nA,1,0.1,"\nB,2,0.1,"\n', "line 2.*quotation"),
        ("d,s\n1,0.1\n\nd,s\n2,0.1\n", "line 4.*second table"),
        ("1,0.1\nd,s\n2,0.1\n", "line 2"),
        ("value,1.0,1.1\nerror,0.1,0.2\n", "Transpose"),
        ("0,1\n493.6,0.1\n493.7,0.2\n", "line 1.*header"),
        ("d,s,exponent\n6.5,0.1,-3\n0.66,0.02,-2\n", "power of ten"),
        ("A,1stat ± 2%\n", "no measurements"),
        ("d,plus\n1,0.1\n", "--minus"),
        ("d,plus,minus\n1,0.1,0\n", "line 2.*downward error is 0"),
        ("d,plus,minus\n1,0.1,\n", "line 2.*missing"),
        ("d,plus,minus\n1,-0.1,-0.2\n", "same way"),
        ("d,U,k\n1,0.1,95\n", "line 2.*coverage factor"),
        ("d,s,unit\n1,0.1,MeV\n2,0.1,\n3,0.1,MeV\n", "line 3.*unit"),
        ("d (MeV),s,unit\n1,0.1,GeV\n", "line 2.*units"),
        ("d,s\n1 MeV,3 keV\n", "line 2.*unit"),
        ("d,s,limit\n1,0.1,\n2,0.1,<\n", "line 3.*limit"),
        ("d,s,include\n1,0.1,1\n2,0.1,\n", "line 3"),
        ("d,s\n1e151,1\n", "line 2.*exponent"),
        ("d,s\n1,1e-151\n", "line 2.*exponent"),
        ("lablabels=A, B\nmean=1, 2\nse=1\n", "differ in length"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (b"PK\x03\x04 not a zip", "workbook"),
    ],
)
def test_refused(read_text, content, words):
    with pytest.raises(UserError, match=words):
        read_text(content)


def test_coverage_factor_is_applied_once_and_to_the_expanded_column(read_text):
    for content in [*titled("2σ", cells=DOUBLED), *titled("u,U", cells=("0.5,1.0", "1.0,2.0"))]:
        assert numbers(read_text(content, coverage_factor=2)) == SYMMETRIC


def test_a_named_column_keeps_the_meaning_of_its_title(read_text):
    assert numbers(read_text(*titled("u,u (%)", cells=("9,5", "9,5")), uncertainty="u (%)")) == SYMMETRIC
    assert numbers(read_text(*titled("u,U,k", cells=("0.5,9,2", "1,9,2")), uncertainty="u")) == SYMMETRIC


def test_delimiter_and_encoding(read_text):
    measurements = read_text("lab:d:s\nŁódź:10:0.5\nB:20:1\n".encode("cp1250"), delimiter=":", encoding="cp1250")
    assert (measurements.rows[0].label, numbers(measurements)) == ("Łódź", SYMMETRIC)


@pytest.mark.parametrize(
    ("name", "content", "options", "warns"),
    [
        ("ages_2sigma.csv", "10.0,0.5\n20.0,1.0\n", {}, True),
        ("ages-2SE.csv", PLAIN, {}, True),
        ("ages_2sigma.csv", PLAIN, {"coverage_factor": "1"}, False),
        ("two_sigma.csv", titled("2σ", cells=DOUBLED)[0], {}, False),
        ("run2_sets_12sigma.csv", PLAIN, {}, False),
    ],
)
def test_a_name_that_says_two_sigma_warns_unless_that_is_settled(save, name, content, options, warns):
    data = read(save(content, name), ReadOptions(**options))
    assert numbers(data) == SYMMETRIC and bool(data.source.warnings) == warns
