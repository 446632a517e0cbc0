package tww;

/** Its message is meant for the caller as it is. */
final class TwwException extends RuntimeException {
    TwwException(String message) {
        super(message);
    }
}
