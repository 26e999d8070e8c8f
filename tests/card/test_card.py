import codecs
import re
import resource
import tomllib
from dataclasses import asdict, replace
from pathlib import Path

import pytest

import nnlops_gen
from nnlops_gen import Card, CardError, load_card
from nnlops_gen.card.keys import KEYS
from nnlops_gen.card.presets import PRESETS
from nnlops_gen.card.schema import Output, Process, Run
from nnlops_gen.card.text import from_toml, physics_settings, to_toml, toml_value
from nnlops_gen.card.tune import TUNE
from nnlops_gen.cli.options import card_with_options

ROOT = Path(__file__).parents[2]
TEXT = '# √s at the peak\n[process]\nname = "ee_jj"\nenergy = 91\n[matching]\norder = "NLO"\n[run]\nevents = 1e6\n'


@pytest.fixture
def load(tmp_path):
    def from_content(content, *overrides):
        path = tmp_path / "card.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_card(path, overrides)

    return from_content


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_cards_as_people_save_them(load, encoding, newline):
    card = load(TEXT.replace("\n", newline).encode(encoding))
    assert (card.process.energy, card.matching.order, card.run.events) == (91.0, "nlo", 1_000_000)
    assert (type(card.process.energy), type(card.run.events)) == (float, int)


def test_the_energy_follows_the_process(load):
    assert load("").process.energy == 91.1876
    assert load('[process]\nname = "h_gg"').process.energy == 125.0
    assert load("", "process.name=h_bb").process.energy == 125.0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[shower]\ncutof = 1", "unknown key 'shower.cutof'; did you mean cutoff?"),
        ("[showr]\ncutoff = 1", "unknown section 'showr'; did you mean shower?"),
        ("[process]\nevents = 5", "did you mean run.events?"),
        ("seed = 5", "did you mean run.seed?"),
        ("run = 5", "run must be a table"),
        ("[[run]]\nseed = 5", "run must be a table"),
        ('[process]\nenergy = "91"', "process.energy must be a number from 20 to 10000, not '91'"),
        ("[process]\nenergy = nan", "process.energy must be"),
        ("[process]\nenergy = inf", "process.energy must be"),
        ("[process]\nenergy = 19.9", "process.energy must be"),
        ("[process]\nenergy = true", "process.energy must be"),
        ("[process]\nenergy = 0x" + "f" * 5000, "process.energy must be"),
        ("[process]\nenergy = 91,2", "line 2 is not valid TOML"),
        ("[process]\nflavours = []", "process.flavours must have 1 to 5 entries"),
        ('[process]\nflavours = ["b", "B"]', "process.flavours repeats 'b'"),
        ('[process]\nflavours = ["t"]', "process.flavours must be one of"),
        ('[process]\nname = "h_gg"\nflavours = ["b"]', "process.flavours is for ee_jj only"),
        ('[process]\nname = "h_bb"\nelectron_polarisation = 0.8', "electron_polarisation is for e+e- collisions"),
        ('[process]\nname = "h_bb"\n[beams]\nisr = true', "beams.isr is for e+e- collisions only"),
        ('[process]\nname = "ee_zh"\nflavours = ["b"]', "set zh.z_decays"),
        ('[zh]\nz_decays = ["mu"]', "zh.z_decays is for ee_zh only"),
        ('[process]\nname = "ee_zh"\nenergy = 145', "process.energy, 145 GeV, must be above 145"),
        ('[process]\nname = "ee_zh"\n[zh]\nbranching_b = 0.95', "add up to 1.0608, above 1"),
        ("[process]\nenergy = 20\n[beams]\nisr = true", "must be above beams.min_energy = 20"),
        ("[process]\nenergy = 21\n[beams]\nspread = 0.01", "less 5 times beams.spread, 19.95 GeV, must be above"),
        ("[beams]\nisr = true\n[shower]\ncutoff = 10", "beams.min_energy must be above twice shower.cutoff"),
        ("[process]\nelectron_polarisation = -1\npositron_polarisation = -1", "no cross section"),
        ('[matching]\norder = "nnnlo"', "did you mean nnlo?"),
        ("[qcd]\nthresholds = 0", "qcd.thresholds must be true or false"),
        ("[run]\nevents = 1.5", "run.events must be a whole number"),
        ("[run]\nevents = 0", "run.events must be a whole number"),
        ("[run]\nseed = 9007199254740993.0", "run.seed must be a whole number"),
        ("[run]\nseed = 1\nseed = 2", "line 3"),
        ("[shower]\ncutoff = 45.6", "shower.cutoff must be below half the energy"),
        ("[shower]\ncutoff = 0.3\ninfrared_scale = 2", "Landau pole"),
        ("[qcd]\nalpha_s = 0.3\n[shower]\ncutoff = 1", "qcd.alpha_s = 0.3 at 91.1876 GeV has its Landau pole"),
        ("[shower]\ncutoff = 1\ninfrared_scale = 0\n[variations]\nscale = [0.25]", "variations.scale = 0.25 puts mu"),
        ("[shower]\ncutoff = 1\ninfrared_scale = 0\n[variations]\nscale = [0.42]", "scale = 0.42 gives alpha_s"),
        ("[shower]\ncutoff = 1\ninfrared_scale = 0\n[variations]\nalpha_s = [0.2]", "variations.alpha_s = 0.2 puts"),
        ("[variations]\nscale = [2, 2.0000000000001]", "variations.scale repeats"),
        (f"[variations]\nscale = {[1 + i / 8 for i in range(16)]}\nalpha_s = [0.1]", "16 entries together, not 17"),
        ("[beams]\nvertex_spread = [1, 2]", "beams.vertex_spread must be [x, y, z, ct], not a list of 2"),
        ("[beams]\nvertex_spread = [0, 0, -1, 0]", "vertex_spread has a bad entry: z must be a number from 0"),
        ("[beams]\nbeamstrahlung = 0.5", "a list goes in square brackets"),
        ('process = {name = "ee_zh", positron_polarisation = 1}\nelectroweak.sin2_theta_w = 0.5', "no coupling"),
        ("[pair]\nmin_mass = 20", "pair.min_mass is for processes with two bosons only, not ee_jj"),
        ('[process]\nname = "ee_zh"\n[pair]\nmin_mass = 20', "pair.min_mass is for ee_ww and ee_zz only"),
        ('[cluster]\nqueue = "short\\n#SBATCH --exclusive"', "cluster.queue must be a name"),
        ('[cluster]\naccount = "$(date)"', "cluster.account must be a name"),
        ('[cluster]\nsystem = "slurm"\nscheduler = "tcp://127.0.0.1:1"', "give only one"),
        ("version = 2\n[new]\nkey = 1", "version = 2 needs a newer nnlops-gen"),
        (b"[run]\nseed = 1\n[output]\npath = '\xe9.lhe'", "line 4 is not UTF-8 text"),
        (codecs.BOM_UTF16_LE + b"#\x00\n", "line 1 is not UTF-16 text"),
        ("#" * 1_000_001, "at most 1 MB"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a." * 400_000 + "a = 1", "nested too deeply"),
        ("a = " + "1" * 100_000, "too many digits"),
    ],
    ids=lambda value: repr(value[:40]),
)
def test_a_bad_card_gets_one_short_line_that_names_the_fault(load, content, message):
    with pytest.raises(CardError, match=re.escape(message)) as refusal:
        load(content)
    assert "\n" not in str(refusal.value) and len(str(refusal.value)) < 400


def test_overrides_need_no_toml_punctuation(load):
    overrides = ["run.events=2e3", "run.seed=007", "process.flavours=b,u", "variations.scale=[0.5, 2]"]
    card = load(TEXT, *overrides, "qcd.thresholds=False", "output.path=1e3", 'shower.stop="matched"')
    assert card.run == Run(events=2000, seed=7)
    assert (card.process.flavours, card.variations.scale) == (("u", "b"), (0.5, 2.0))
    assert (card.qcd.thresholds, card.output.path, card.shower.stop) == (False, "1e3", "matched")


@pytest.mark.parametrize("override", ["events=5", "run.events", "run.events=five", "run.events=5\nx=1", "run.evnts=5"])
def test_bad_overrides_are_refused(load, override):
    with pytest.raises(CardError, match="ev"):
        load(TEXT, override)


def test_a_card_survives_its_text_which_is_safe_in_xml():
    card = Card(process=Process("h_bb"), run=Run(7, 2**63 - 1, 3), output=Output('</a>&"\\ é 🎉]]>.lhe', "lhe"))
    text = to_toml(card)
    assert from_toml(text) == card
    assert text.isascii() and not set("<>&") & set(text)


def test_physics_settings_leave_out_the_job_alone(load):
    settings = physics_settings(Card())
    assert physics_settings(load("", "run.seed=9", "run.events=5", "output.path=a.lhe", "cluster.jobs=3")) == settings
    assert physics_settings(load("", "qcd.alpha_s=0.117")) != settings
    hadrons = "shower.stop=hadrons"
    assert physics_settings(load("", hadrons, "hadrons.a_lund=1.9")) != physics_settings(load("", hadrons))


def test_generate_checks_a_card_that_was_built_in_python():
    with pytest.raises(CardError, match="process.energy"):
        nnlops_gen.generate(replace(Card(), process=Process(energy=5.0)))


@pytest.mark.parametrize("path", sorted(ROOT.glob("cards/*.toml")), ids=lambda path: path.name)
def test_the_shipped_cards_load_with_the_usual_variations(path):
    assert load_card(path, ["variations.scale=0.5,2"]).process.name[:2] == path.name[:2]


def test_init_writes_every_key_and_replaces_nothing(cli, tmp_path):
    assert cli("init", "--process", "h_gg").returncode == 0
    path = tmp_path / "card.toml"
    assert load_card(path) == Card(process=Process("h_gg"))
    tables = tomllib.loads(re.sub(r"(?m)^# (?=\w+ = )", "", path.read_text()))
    assert all(list(tables[section]) == list(keys) for section, keys in KEYS.items())
    again = cli("init")
    assert again.returncode == 2 and "exists" in again.stderr
    assert load_card(path).process.name == "h_gg"


def test_a_card_from_init_follows_later_tunes_and_its_own_keys(command, tmp_path):
    path = tmp_path / "card.toml"
    command("init", path)
    given = {f"{section}.{key}" for section in KEYS for key in tomllib.loads(path.read_text())[section]}
    assert not given & TUNE.keys()
    card = load_card(path, ["process.name=ee_zh", "qcd.thresholds=false"])
    assert (card.process.energy, card.quarks.massive, card.electroweak.running_alpha) == (240.0, False, True)
    assert not load_card(path, ["electroweak.inverse_alpha=137"]).electroweak.running_alpha


def test_init_on_a_full_disk_names_the_file_and_leaves_nothing(cli, tmp_path):
    done = cli("init", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert done.returncode == 1 and "card.toml was not written" in done.stderr and not list(tmp_path.iterdir())


def test_presets(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in PRESETS:
        assert command("init", *[name] * name.startswith(("lep", "fcc", "ilc")), "--preset", name).exit_code == 0
    lep, z, zh, ilc = map(load_card, ["lep", "fccee-z", "fccee-zh", "ilc-250"])
    assert (lep.process.energy, lep.beams.isr, lep.shower.stop, lep.shower.photons) == (91.2, False, "hadrons", True)
    assert z.beams.isr and zh.beams.spread and (ilc.process.name, ilc.process.electron_polarisation) == ("ee_zh", -0.8)
    for name in ("fccee-ww", "fccee-365", "fccee-zh", "ilc-250"):
        for background in ("ee_ww", "ee_zz"):
            card = load_card(name, [f"process.name={background}"])
            assert card.hadrons.tau_decays and card.shower.lepton_photons and card.hadrons.pythia
    assert zh.beams.spread == 0.00185 and zh.zh.fusion and len(zh.zh.higgs_decays) == 10 and ilc.beams.beamstrahlung
    assert "PartonShowers:model = 2" in Path("pythia-vincia.cmnd").read_text()
    assert command("init", "--preset", "lep", "--process", "h_bb").exit_code == 2


@pytest.mark.parametrize("overrides", [[], ["variations.scale=0.25", "shower.infrared_scale=0"]])
def test_a_large_coupling_is_told_which_cutoff_it_needs(overrides):
    path = ROOT / "tests/cases/large_coupling.toml"
    with pytest.raises(CardError, match="raise shower.cutoff to") as refusal:
        load_card(path, [*overrides, "shower.cutoff=0.5"])
    advice = float(re.search(r"to ([\d.]+) or more", str(refusal.value))[1])
    assert load_card(path, [*overrides, f"shower.cutoff={advice}"]).qcd.alpha_s == 0.1365
    with pytest.raises(CardError, match="or more"):
        load_card(path, [*overrides, f"shower.cutoff={0.75 * advice}"])


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        (["process.energy=3000"], "fails above twice the top mass"),
        (["process.energy=340"], None),
        (["process.name=ee_zh", "process.energy=1000", "zh.higgs_mass=400"], "fails above twice the top mass"),
        (["process.name=ee_zh", "process.energy=240", "zh.higgs_mass=95"], "zh.branching_b is that of"),
        (["process.name=ee_zh", "process.energy=240", "output.path=zh.lhe.gz"], "DecayHook"),
        (["process.name=ee_zh", "process.energy=240", "output.path=zh.lhef"], "DecayHook"),
        (["process.name=ee_ww", "process.energy=240", "output.format=lhe"], "DecayHook"),
        (["process.name=ee_jj", "beams.vertex_spread=0,0,1,0", "output.path=z.parquet"], "only HepMC has vertices"),
        (["process.name=ee_jj", "beams.vertex_spread=0,0,1,0"], None),
        (["process.name=ee_ww", "process.energy=3000"], "not gauge invariant"),
        (["hadrons.reconnection=sk1"], "hadrons.reconnection has no effect"),
        (["process.name=ee_ww", "process.energy=240", "pair.photon_exchange=false"], "is for ee_zz"),
    ],
)
def test_doubtful_cards_get_a_warning(capsys, overrides, warning):
    card_with_options(str(ROOT / "cards/h_gg.toml"), overrides)
    said = capsys.readouterr().err
    assert warning in said if warning else not said


def test_the_manual_has_every_key_with_its_range_and_meaning():
    rows = []
    for section, keys in KEYS.items():
        assert list(keys) == list(asdict(Card())[section])
        for key, value in asdict(Card())[section].items():
            default = "tuned" if f"{section}.{key}" in TUNE else f"`{toml_value(value)}`"
            rows.append(f"| `{section}.{key}` | {default} | {KEYS[section][key].rule} | {KEYS[section][key].help} |")
    assert re.findall(r"^\| `\w+\.\w+` \|.*", (ROOT / "docs/card.md").read_text(), re.MULTILINE) == rows


@pytest.mark.parametrize("text", ["qcd.alpha_s = 0.1338", "shower.infrared_scale = 0", "variations.scale = [0.25]"])
def test_a_lower_default_cutoff_refuses_no_released_card(text):
    assert from_toml(text).shower.cutoff == TUNE["shower.cutoff"]
