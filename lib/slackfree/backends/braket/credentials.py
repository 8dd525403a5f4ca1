"""Telling a lapsed AWS login, which says nothing about any task, from every other error."""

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


def has_lapsed(error: Exception) -> bool:
    if isinstance(response := getattr(error, "response", None), dict):
        return str(response.get("Error", {}).get("Code")).startswith(_CODES)
    return type(error).__name__ in _ERRORS or (type(error) is RuntimeError and "still expired" in str(error))
