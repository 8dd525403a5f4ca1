import pytest


@pytest.mark.parametrize(
    ("line", "offers"),
    [
        ("so", "plain,solve"),
        ("solve --meth", "plain,--method"),
        ("solve x --method s", "plain,subgradient plain,stochastic plain,slack"),
        ("solve x --rounds ", "plain,auto"),
        ("solve x --ansatz co", "plain,conserving"),
        ("solve x --shots ", ""),
        ("solve mo", "file,mo"),
        ("bench pa", "plain,paper"),
        ("bench data/", "file,data/"),
        ("report --store re", "dir,re"),
    ],
)
def test_the_shell_is_offered_commands_flags_values_and_files(cli, monkeypatch, line, offers):
    monkeypatch.setenv("COMP_WORDS", f"slackfree {line}")
    monkeypatch.setenv("COMP_CWORD", str(line.count(" ") + 1))
    monkeypatch.setenv("_SLACKFREE_COMPLETE", "bash_complete")
    monkeypatch.setattr("click.core._detect_program_name", lambda: "slackfree")
    assert cli().success().split() == offers.split()
