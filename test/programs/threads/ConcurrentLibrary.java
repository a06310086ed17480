import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.stream.*;

public class ConcurrentLibrary {
    interface Part {
        void run(int index) throws Exception;
    }

    static final ExecutorService POOL = Executors.newCachedThreadPool();

    static void together(int count, Part part) throws Exception {
        List<Callable<Object>> tasks = IntStream.range(0, count).<Callable<Object>>mapToObj(index -> () -> {
            part.run(index);
            return null;
        }).toList();
        for (Future<Object> future : POOL.invokeAll(tasks)) future.get();
    }

    public static void main(String[] args) throws Exception {
        locks();
        synchronizers();
        queues();
        collections();
        executors();
        futures();
        timers();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        POOL.submit(() -> System.exit(3)).get();
    }

    static void locks() throws Exception {
        StampedLock stamped = new StampedLock();
        for (Lock lock : List.of(new ReentrantLock(), new ReentrantLock(true), new ReentrantReadWriteLock().writeLock(), stamped.asWriteLock())) {
            int[] count = {0};
            together(3, index -> {
                for (int n = 0; n < 200; n++) {
                    lock.lockInterruptibly();
                    count[0]++;
                    lock.unlock();
                }
            });
            lock.lock();
            System.out.println(count[0] + " " + POOL.submit(() -> lock.tryLock(2, TimeUnit.MILLISECONDS)).get());
        }
    }

    static void synchronizers() throws Exception {
        AtomicInteger rounds = new AtomicInteger(), inside = new AtomicInteger(), most = new AtomicInteger();
        CyclicBarrier barrier = new CyclicBarrier(4, rounds::incrementAndGet);
        Phaser phaser = new Phaser(4);
        Semaphore semaphore = new Semaphore(2);
        CountDownLatch latch = new CountDownLatch(4);
        together(4, index -> {
            latch.countDown();
            latch.await();
            for (int round = 0; round < 5; round++) {
                barrier.await();
                semaphore.acquire();
                most.accumulateAndGet(inside.incrementAndGet(), Math::max);
                inside.decrementAndGet();
                semaphore.release();
                phaser.arriveAndAwaitAdvance();
            }
        });
        Exchanger<Integer> exchanger = new Exchanger<>();
        AtomicIntegerArray got = new AtomicIntegerArray(2);
        together(2, index -> got.set(index, exchanger.exchange(index + 10)));
        System.out.println(rounds + " " + phaser.getPhase() + " " + (most.get() <= 2) + " " + got);
    }

    static void queues() throws Exception {
        List<BlockingQueue<Integer>> queues = List.of(new ArrayBlockingQueue<>(2), new LinkedBlockingQueue<>(3), new LinkedBlockingDeque<>(1),
            new SynchronousQueue<>(), new SynchronousQueue<>(true), new LinkedTransferQueue<>(), new PriorityBlockingQueue<>());
        for (BlockingQueue<Integer> queue : queues) {
            LongAdder sum = new LongAdder();
            together(4, index -> {
                for (int n = 0; n < 40; n++) {
                    if (index < 2) queue.put(n);
                    else sum.add(queue.take());
                }
            });
            System.out.println(queue.getClass().getSimpleName() + " " + sum + " " + queue.poll(1, TimeUnit.MILLISECONDS));
        }
    }

    static void collections() throws Exception {
        List<Map<Integer, Integer>> maps = List.of(new ConcurrentHashMap<>(), new ConcurrentSkipListMap<>());
        List<Collection<Integer>> bags = List.of(new ConcurrentLinkedQueue<>(), new ConcurrentLinkedDeque<>(), new CopyOnWriteArrayList<>());
        together(3, index -> {
            for (int n = 0; n < 150; n++) {
                for (var map : maps) map.merge(n % 50, 1, Integer::sum);
                for (var bag : bags) bag.add(ThreadLocalRandom.current().nextInt(1, 2));
            }
        });
        for (var map : maps) System.out.println(map.size() + " " + new HashSet<>(map.values()));
        for (var bag : bags) System.out.println(bag.size());
        System.out.println(IntStream.range(0, 3000).parallel().boxed().collect(Collectors.groupingByConcurrent(n -> n % 3, Collectors.counting())));
    }

    static String outcome(Callable<?> work) {
        try {
            return String.valueOf(work.call());
        } catch (Exception e) {
            return e.getClass().getSimpleName() + " " + e.getCause();
        }
    }

    static void executors() throws Exception {
        ExecutorService single = Executors.newSingleThreadExecutor();
        CountDownLatch started = new CountDownLatch(1);
        Future<Object> endless = single.submit(() -> {
            started.countDown();
            return new SynchronousQueue<>().take();
        });
        single.submit(() -> {});
        started.await();
        System.out.println(outcome(() -> endless.get(3, TimeUnit.MILLISECONDS)) + " " + single.shutdownNow().size());
        System.out.println(outcome(endless::get) + " " + single.awaitTermination(1, TimeUnit.MINUTES) + " " + outcome(() -> single.submit(() -> 1)));
        System.out.println(POOL.invokeAny(List.<Callable<Integer>>of(() -> 1 / started.toString().indexOf('j'), () -> 2)));
    }

    static void futures() throws Exception {
        System.out.println(CompletableFuture.supplyAsync(() -> 6, POOL).thenCombineAsync(CompletableFuture.supplyAsync(() -> 7), (a, b) -> a * b).join());
        System.out.println(outcome(() -> new CompletableFuture<>().orTimeout(5, TimeUnit.MILLISECONDS).get()));
        List<Integer> received = new ArrayList<>();
        CompletableFuture<Void> consumed;
        try (SubmissionPublisher<Integer> publisher = new SubmissionPublisher<>(POOL, 2)) {
            consumed = publisher.consume(received::add);
            for (int n = 0; n < 8; n++) publisher.submit(n);
        }
        consumed.join();
        System.out.println(received);
    }

    static void timers() throws Exception {
        ScheduledExecutorService scheduled = Executors.newScheduledThreadPool(2);
        CountDownLatch ticks = new CountDownLatch(4), tocks = new CountDownLatch(3);
        long start = System.nanoTime();
        ScheduledFuture<?> ticking = scheduled.scheduleAtFixedRate(ticks::countDown, 5, 5, TimeUnit.MILLISECONDS);
        new Timer().schedule(new TimerTask() {
            @Override
            public void run() {
                tocks.countDown();
            }
        }, 1, 4);
        ticks.await();
        tocks.await();
        System.out.println((System.nanoTime() - start >= 20_000_000) + " " + ticking.cancel(false) + " " + outcome(ticking::get));
    }
}
