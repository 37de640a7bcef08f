import pytest
from beachmark.daq.record.sharing import replacing, write_whole


@pytest.mark.windows
def test_each_of_two_writers_at_once_puts_its_own_whole_file_in_place(tmp_path):
    path = tmp_path / "a.txt"
    first, second = replacing(path), replacing(path)
    first.__enter__().write(b"all of the first")
    unfinished = second.__enter__()
    unfinished.write(b"half")
    unfinished.flush()
    first.__exit__(None, None, None)
    assert path.read_bytes() == b"all of the first"
    unfinished.write(b" and the rest")
    second.__exit__(None, None, None)
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [
        ("a.txt", b"half and the rest")
    ]


def test_a_writer_that_fails_leaves_the_draft_of_another_alone(tmp_path):
    path = tmp_path / "a.txt"
    with replacing(path) as file:
        file.write(b"kept")
        with pytest.raises(ZeroDivisionError), replacing(path):
            raise ZeroDivisionError
        write_whole(path, "earlier")
    assert path.read_bytes() == b"kept"


def test_a_file_that_cannot_be_made_is_named_and_its_draft_is_not(tmp_path):
    path = tmp_path / "absent" / "a.txt"
    with pytest.raises(FileNotFoundError) as refusal, replacing(path):
        pass
    assert refusal.value.filename == str(path)
