"""Whether there is an AWS login, and telling a lapsed one, which says nothing about any task, from other errors."""

import os
from pathlib import Path

RENEW = (
    "The AWS credentials have expired or are not valid; renew them (aws sso login, aws login, or new keys) and give "
    "the same command again, as nothing is lost."
)
_CODES = ("ExpiredToken", "TokenRefreshRequired", "InvalidToken", "InvalidClientTokenId", "UnrecognizedClient")
_ERRORS = {
    "TokenRetrievalError", "UnauthorizedSSOTokenError", "SSOTokenLoadError", "LoginRefreshRequired",
    "LoginTokenLoadError", "CredentialRetrievalError",
}  # fmt: skip
"""By name, since older releases of botocore lack some."""


def are_given() -> bool:
    """In the environment or in a file. Asking a cloud machine for its role would hang for seconds on any other."""
    named = (
        "AWS_ACCESS_KEY_ID",
        "AWS_PROFILE",
        "AWS_WEB_IDENTITY_TOKEN_FILE",
        "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    )
    files = (
        os.getenv("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials"),
        os.getenv("AWS_CONFIG_FILE", "~/.aws/config"),
    )
    return any(map(os.getenv, named)) or any(Path(file).expanduser().is_file() for file in files)


def has_lapsed(error: Exception) -> bool:
    if isinstance(response := getattr(error, "response", None), dict):
        return str(response.get("Error", {}).get("Code")).startswith(_CODES)
    return type(error).__name__ in _ERRORS or (type(error) is RuntimeError and "still expired" in str(error))
