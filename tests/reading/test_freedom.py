"""A column of degrees of freedom."""

import pytest

from sceptical_cli.reading import read_groups


def dofs(found):
    return [row.dof for row in found.rows]


@pytest.mark.parametrize(
    "title",
    [
        *["dof", "DoF", "DOF", "d.o.f.", "df", "d.f.", "nu", "ν", "ν_i", "nu_eff", "νeff", "v_eff", r"$\nu_{eff}$"],
        *["DegreesOfFreedom", "degrees of freedom", "Effective degrees of freedom (ν)", "n_dof", "mass_df"],
    ],
)
def test_titles(read_text, title):
    found = read_text(f"lab,mass,u,{title}\nA,1.5,0.1,4\nB,1.6,0.2,12.5\n")
    assert dofs(found) == [4, 12.5]
    assert found.source.columns.endswith(f"dof: {title}") and not found.source.warnings


@pytest.mark.parametrize("cell", ["", "NA", "inf", "Inf", "∞", r"$\infty$", "-"])
def test_not_stated_or_infinite(read_text, cell):
    found = read_text(f"value,u,dof\n1.5,0.1,{cell}\n1.6,0.2,9\n")
    assert dofs(found) == [None, 9] and not found.source.warnings


@pytest.mark.parametrize("cell", ["0", "-3", ">100", "many", "1e400"])
def test_a_bad_cell_only_warns(read_text, cell):
    found = read_text(f"value,u,dof\n1.6,0.2,9\n1.5,0.1,{cell}\n#1.7,0.1,{cell}\n")
    [warning] = found.source.warnings
    assert dofs(found) == [9, None, None]
    assert f'line 3, column "dof": "{cell}"' in warning and "more" not in warning


def test_decimal_comma(read_text):
    assert dofs(read_text("value;u;dof\n1,5;0,1;4,5\n")) == [4.5]


def test_a_warning_stays_in_its_group(save):
    groups = dict(read_groups(save("q,value,u,dof\nA,1.5,0.1,0\nB,1.6,0.2,9\n"), "q"))
    assert groups["A"].source.warnings and not groups["B"].source.warnings


@pytest.mark.parametrize(
    ("header", "row", "dof"),
    [
        ("nu,m,u", "230,1.5,0.1", None),
        ("m,u,nu (GHz)", "1.5,0.1,230", None),
        ("m,u,nu", "1.5,0.1,0.3", None),
        ("m,u,v", "1.5,0.1,30", None),
        ("m,u,chi2,ndf", "1.5,0.1,7.1,8", None),
        ("m,u,chi2/dof", "1.5,0.1,1.1", None),
        ("m,u,f,df", "1.5,0.1,50.2,2", None),
        ("m,se,b,se,df", "1.5,0.1,2.5,0.2,8", None),
        ("b,se,df,m,se,df", "2.5,0.2,8,1.5,0.1,5", 5),
        ("m,b,se_m,se_b,df_m,df_b", "1.5,2.5,0.1,0.2,5,8", 5),
        ("m,uA,dof,uB,dof,nu_eff", "1.5,0.1,4,0.2,50,31", 31),
        ("m,uA,dof,uB,dof", "1.5,0.1,4,0.2,50", None),
        ("m,uA,dof,uB", "1.5,0.1,4,0.2", None),
        ("m,uA,uB,dof", "1.5,0.1,0.2,4", 4),
        ("df,m,u", "6,1.5,0.1", 6),
        ("m,U,k,veff", "1.5,0.1,2.2,11", 11),
    ],
)
def test_only_the_uncertaintys_own_are_taken(read_text, header, row, dof):
    found = read_text(f"{header}\n{row}\n", value="m")
    assert dofs(found) == [dof]
    assert ("dof:" in found.source.columns) == bool(dof)
