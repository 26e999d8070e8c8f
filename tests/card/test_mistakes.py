"""A line that looks right is refused with what to write instead."""

import pytest

from nnlops_gen import CardError, load_card


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("process.name = ‘h_gg’", "curly quotes"),
        ("process.name = h_gg", 'write "h_gg"'),
        ("qcd.thresholds = True", "write true"),
        ("qcd.thresholds = .FALSE.", "write false"),
        ('qcd.thresholds = "true"', "write true, with no quotes"),
        ("process.electron_polarisation = −0.8", "typographic minus"),
        ("process.energy\xa0= 91.2", "no-break space"),
        ("process.energy = 91.2\u200b", "zero width space"),
        ("qcd.alpha_s = .118  # it's “default”", "write 0.118"),
        ("qcd.alpha_s = 0,118", "write 0.118"),
        ("process.energy = 91.2d0", "write 91.2)"),
        ("process.energy = 91.2 GeV", "write 91.2, with no unit"),
        ("process.energy = 1 TeV", "write 1000, with no unit"),
        ("process.energy = 91.2 ! the Z", "a comment starts with #"),
        ("run.events = 1,000", "write 1000 or 1.000"),
        ("run.events = 10k", "write 10000"),
        ("run.seed = 007", "write 7"),
        ("variations.scale = [.5, 2.]", "write [0.5, 2.0]"),
        ("variations.scale = 0.5, 2", "write [0.5, 2]"),
        ("variations.scale = 2", "square brackets"),
        ("process.energy: 91.2", "key = value"),
        ("[run]\n[run]", "there twice"),
    ],
)
def test_the_message_says_what_to_write(tmp_path, line, remedy):
    (tmp_path / "card.toml").write_text(line, encoding="utf-8")
    with pytest.raises(CardError) as error:
        load_card(tmp_path / "card.toml")
    assert remedy in str(error.value)


def test_a_code_page_is_guessed_nowhere_but_in_comments(tmp_path):
    path = tmp_path / "card.toml"
    path.write_bytes('output.path = "a#b.lhe"  # 91.2 ± 0.1\n'.encode("cp1252"))
    assert load_card(path).output.path == "a#b.lhe"
    path.write_bytes('output.path = "a#é.lhe"\n'.encode("cp1252"))
    with pytest.raises(CardError, match="line 1 is not UTF-8"):
        load_card(path)
    path.write_bytes("process.name = “h_gg”\n".encode("cp1252"))
    with pytest.raises(CardError, match="curly quotes"):
        load_card(path)


def test_a_long_run_of_digits_is_refused_in_linear_time(tmp_path):
    """Trying every place for its decimal point would take hours."""
    (tmp_path / "card.toml").write_text(f'process.energy = "{"1" * 500000}x"')
    with pytest.raises(CardError, match="process.energy"):
        load_card(tmp_path / "card.toml")
