"""Scratch repositories, for the commands that read git."""

import subprocess


def git(folder, *words):
    settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgsign=false", "protocol.file.allow=always"]
    command = ["git", *(word for setting in settings for word in ("-c", setting)), *map(str, words)]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def create(folder):
    folder.mkdir()
    git(folder, "init", "-q", "--initial-branch=main")
    (folder / ".gitignore").write_text("reports/\nresults/\n__pycache__/\n")
    return folder


def commit(folder, message="Change"):
    git(folder, "add", "-A")
    git(folder, "commit", "-qm", message, "--allow-empty")
    return git(folder, "rev-parse", "HEAD").strip()


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def snapshot(folder):
    """Every file of a checkout, with git's own."""
    return {file: (file.stat().st_mtime_ns, file.read_bytes()) for file in folder.rglob("*") if file.is_file()}
