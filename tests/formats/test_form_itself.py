"""Real FORM reads our output, and finds it equal to the input."""

import subprocess

import pytest
from support import BIN, ROOT, through

pytestmark = pytest.mark.skipif(not (BIN / "form").exists(), reason="form-bin is not installed")

PROGRAM = """Symbols x,y,m,s,t,eps,a,b;
CFunctions f,box,ratio,{functions};
{before}
.sort
{after}
.sort
Local Difference = F - G;
.sort
{to_ratio}
id x^a?neg_ = ratio(1,x^-a);
id m^a?neg_ = ratio(1,m^-a);
repeat id a?{{x,y,m,s,t,eps}} = ratio(a,1);
.sort
PolyRatFun ratio;
Print Difference;
.end
"""
RULES = {"den": "id den(a?) = ratio(1,a);", "Den": "id Den(a?) = ratio(1,a);", "inv": "id inv(a?) = ratio(1,a);"}
RULES |= {name: f"id {name}(a?,b?) = ratio(a,b);" for name in ("rat", "prf")} | {"num": "id num(a?) = a;"}


def difference(before, after, functions, tmp_path):
    """Only the functions of the input are declared, so FORM rejects an output that uses others."""
    to_ratio = "\n".join(RULES[name] for name in reversed(functions))
    (tmp_path / "a.frm").write_text(
        PROGRAM.format(before=before, after=after, functions=",".join(functions), to_ratio=to_ratio)
    )
    return subprocess.run([BIN / "form", "-q", "a.frm"], capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("expression", "functions", "flags"),
    [
        (
            "i_*f(1,2)*den(x)^2*den(y)*den(x+y)*den(x+y-1)*12345678901234567890\\\n  12345 - x^-1*m^-2*den(x+y)/2",
            ["den"],
            [],
        ),
        ("f(1)*(num(x+2*m)*den(x^2-y^2)*den(y+m))", ["den", "num"], ["-v", "x,y"]),
        ("f(1)*Den(x*y^2+x^2*y)*(x+2*y+1)", ["Den"], ["--compact"]),
        ("f(2)*rat(x+3,x^2*y+x*y^2-m*x*y)", ["rat"], ["-v", "x,y"]),
        ("den(x)*prf(m,x^2-m^2)", ["den", "prf"], ["-v", "x"]),
        ("inv(x)*inv(x+m)^2", ["inv"], ["--den-name", "inv", "-v", "x"]),
        ("den(x^2+y)*den(x+y)*den(y)", ["den"], ["--method", "groebner"]),
    ],
)
def test_form_finds_the_result_equal(expression, functions, flags, tmp_path):
    before = f"Local F = {expression};\n"
    after = through(before, *flags).replace("Local F", "Local G")
    assert after.count("+") + after.count("-") > 1
    assert "Difference = 0;" in difference(before, after, functions, tmp_path)
    assert "Difference = 0;" not in difference(before, after.replace("= ", "= 2*", 1), functions, tmp_path)


def test_form_loads_reduction_rules(tmp_path):
    rules = (ROOT / "data" / "rules.h").read_text()
    before, after = (
        f"Local {name} = box(2,1,1,1)+box(1,2,1,1);\n{text}" for name, text in (("F", rules), ("G", through(rules)))
    )
    assert "Difference = 0;" in difference(before, after, ["den"], tmp_path)
