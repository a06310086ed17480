import java.lang.management.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.locks.*;

/** Daemons in a cycle of locks do not end the program, which can ask about them. */
public class SeenDeadlock {
    static final Object MONITOR = new Object();
    static final ReentrantLock LOCK = new ReentrantLock();
    static final Phaser BOTH_HOLD = new Phaser(2);

    static void monitorFirst() {
        synchronized (MONITOR) {
            BOTH_HOLD.arriveAndAwaitAdvance();
            LOCK.lock();
        }
    }

    static void lockFirst() {
        LOCK.lock();
        BOTH_HOLD.arriveAndAwaitAdvance();
        synchronized (MONITOR) {
            System.out.println("never");
        }
    }

    public static void main(String[] args) throws Exception {
        List<Thread> threads = List.of(new Thread(SeenDeadlock::monitorFirst, "one"), new Thread(SeenDeadlock::lockFirst, "two"));
        for (Thread thread : threads) {
            thread.setDaemon(true);
            thread.start();
        }
        ThreadMXBean bean = ManagementFactory.getThreadMXBean();
        long[] ids;
        while ((ids = bean.findDeadlockedThreads()) == null || threads.get(0).getState() != Thread.State.WAITING) Thread.sleep(5);
        Arrays.sort(ids);
        System.out.println(bean.findMonitorDeadlockedThreads());
        for (ThreadInfo info : bean.getThreadInfo(ids, true, true)) {
            System.out.println(info.getThreadName() + " " + info.getThreadState() + " " + info.getLockInfo().getClassName() + " " + info.getLockOwnerName());
            for (MonitorInfo held : info.getLockedMonitors()) System.out.println("  " + held.getClassName() + " " + held.getLockedStackFrame().getMethodName());
            for (LockInfo held : info.getLockedSynchronizers()) System.out.println("  " + held.getClassName());
        }
    }
}
