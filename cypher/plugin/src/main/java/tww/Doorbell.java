package tww;

/** Lets a worker sleep in a procedure until a job is filed, instead of polling. */
final class Doorbell {
    private static long rings;

    private Doorbell() {}

    static synchronized void ring() {
        rings++;
        Doorbell.class.notifyAll();
    }

    static synchronized long await(long seen, long millis) throws InterruptedException {
        if (rings == seen && millis > 0) {
            Doorbell.class.wait(millis);
        }
        return rings;
    }
}
