"""What `oxford-proms --help` and `--version` print. Neither needs settings or a database."""

from importlib import metadata

JOBS = {
    "Start a site": {
        "demo": "Serve a made-up clinic on this computer",
        "configure": "Write a real site's settings, services and proxy, and set it up",
        "setup": "Create the database, a clinic and its first administrator",
        "serve": "Serve the site; with --send-due, also send its mail",
    },
    "Keep it running": {
        "status": "Say whether mail and backups are well, for monitoring",
        "send_due": "Mail the invitations and reminders that are due",
        "backup": "Write the whole site to one file",
        "nightly_backup": "Back up into a folder, and delete the old backups there",
        "restore": "Fill an empty site from a backup",
        "migrate": "Bring the database up to date after an upgrade",
        "move_to_postgresql": "Move the site from SQLite to PostgreSQL",
        "reset_sign_in": "Let someone who is locked out start again",
    },
    "Ask patients": {
        "import_wording": "Load and publish a questionnaire's text",
        "import_patients": "Import a list of patients and operations",
        "invite": "Print a private link for each patient",
    },
    "Move answers in and out": {
        "import_responses": "Import past answers or an NHS record file",
        "export_responses": "Export a clinic's answers and scores",
        "report": "Write a clinic's annual report",
    },
    "Analyse a file, with no site": {
        "score": "Add the scores to a file of answers",
        "predict": "Add the predicted six-month total, and its range",
        "validate": "Write a validation report",
        "compare": "Compare the providers in an NHS record file",
        "reference_tables": "Compute the national reference tables",
        "fit_prediction": "Fit and test the model behind predict",
    },
}


def version() -> str:
    return metadata.version("oxford-proms")


def overview() -> str:
    lines = ["Usage: oxford-proms COMMAND [OPTIONS]"]
    for job, commands in JOBS.items():
        lines += ["", f"{job}:", *(f"  {name:<20}{text}" for name, text in commands.items())]
    lines += ["", "`oxford-proms COMMAND --help` explains one command."]
    return "\n".join([*lines, "`oxford-proms help --commands` also lists Django's own."])
