import os
from pathlib import Path

import pytest
from support.radio import SIGNER

from cabunit.cli.main import main
from cabunit.errors import InputError
from cabunit.live.settings.keys import default_path, load_signer, read_keys

SAMPLE = Path(__file__).parents[1] / "samples" / "keys-v1"
SECRET = bytes(range(32)).hex()


def accepts(receiver, sender):
    return receiver.verify(b"x", sender.sign(b"x"))


def test_the_version_1_sample_opens():
    assert accepts(load_signer(SAMPLE), SIGNER)


def test_with_no_key_file_the_message_says_how_to_make_one():
    with pytest.raises(InputError, match="Run `cabunit keys`"):
        load_signer(None)


def test_the_bare_command_makes_a_private_file_once_and_shows_no_key(capsys):
    assert main(["keys"]) == 0
    made = default_path().read_bytes()
    assert main(["keys"]) == 0
    assert default_path().read_bytes() == made
    assert os.name != "posix" or default_path().stat().st_mode & 0o777 == 0o600
    (key,) = read_keys(None)
    shown = "".join(capsys.readouterr()) + repr(key)
    assert key.id in shown
    assert key.secret.hex()[:8] not in shown
    assert repr(key.secret) not in shown


def test_a_fleet_changes_key_with_no_stage_at_which_neighbours_are_deaf():
    main(["keys"])
    stages = [load_signer(None)]
    main(["keys", "new", "--standby"])
    stages.append(load_signer(None))
    old, new = read_keys(None)
    for action in ["use", new.id], ["revoke", old.id.upper()]:
        assert main(["keys", *action]) == 0
        stages.append(load_signer(None))
    for n in range(3):
        assert accepts(stages[n], stages[n + 1])
        assert accepts(stages[n + 1], stages[n])
    assert not accepts(stages[3], stages[0])


def test_new_signs_at_once_and_replace_revokes_every_key(tmp_path):
    path = tmp_path / "folder" / "fleet"
    main(["keys", "--keys", str(path)])
    first = load_signer(path)
    main(["keys", "new", "--keys", str(path)])
    second = load_signer(path)
    assert (accepts(second, first), accepts(first, second)) == (True, False)
    main(["keys", "--keys", str(path), "replace"])
    assert not accepts(load_signer(path), first)
    assert not accepts(load_signer(path), second)
    assert not default_path().exists()


def test_the_only_key_and_an_unknown_key_cannot_be_revoked(capsys):
    main(["keys"])
    (key,) = read_keys(None)
    assert main(["keys", "revoke", key.id]) == main(["keys", "revoke", key.secret.hex()]) == 2
    assert read_keys(None) == [key]
    assert key.secret.hex() not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a key file"),
        (f"{SECRET}\n", "line 1: not a key file"),
        (f"cabunit keys 2\n{SECRET}\n", "version 2 needs a newer cabunit"),
        (f"cabunit keys 1\n\n{SECRET[:-1]}\n", "line 3: a key is 64 hexadecimal digits"),
        ("cabunit keys 1\n", "holds 0 keys"),
    ],
)
def test_a_bad_file_is_named_never_quoted_and_never_overwritten(tmp_path, capsys, text, cause):
    path = tmp_path / "keys"
    path.write_text(text)
    assert main(["keys", "replace", "--keys", str(path)]) == 2
    message = capsys.readouterr().err
    assert cause in message
    assert SECRET[:16] not in message
    assert path.read_text() == text


def test_a_file_saved_by_notepad_still_opens(tmp_path):
    path = tmp_path / "keys"
    path.write_text(SAMPLE.read_text().upper(), encoding="utf-16", newline="\r\n")
    assert accepts(load_signer(path), SIGNER)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_file_that_others_can_read_brings_a_warning(capsys):
    main(["keys"])
    assert "chmod" not in capsys.readouterr().err
    default_path().chmod(0o644)
    main(["keys", "list"])
    assert "chmod 600" in capsys.readouterr().err


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can give files away")
@pytest.mark.parametrize(("before", "after"), [(0o600, 0o600), (0o640, 0o640), (0o666, 0o600)])
def test_a_change_made_by_root_leaves_the_file_readable_by_the_unit(before, after):
    main(["keys"])
    os.chown(default_path(), 1234, 5678)
    default_path().chmod(before)
    assert main(["keys", "replace"]) == 0
    status = default_path().stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, after)
