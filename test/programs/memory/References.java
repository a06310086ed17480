import java.lang.ref.*;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.concurrent.*;

public class References {
    static class Node {
        Object next;
    }

    public static void main(String[] args) throws Exception {
        queues();
        maps();
        cleaners();
        roots();
        finalizers();
        interned();
    }

    static void interned() {
        List<String> kept = new ArrayList<>();
        for (int i = 0; i < 5000; i++) {
            String text = ("text " + i).intern();
            if (i % 3 == 0) kept.add(text);
        }
        Reference<String> dropped = new WeakReference<>(("text " + kept.size() * 4).intern());
        while (!dropped.refersTo(null)) System.gc();
        System.out.println(kept.stream().allMatch(text -> new String(text).intern() == text) + " " + (kept.get(1) == "text 3"));
        Reference<String> literal = new WeakReference<>(kept.get(1));
        kept = null;
        System.gc();
        System.out.println(literal.get());
    }

    static void queues() throws Exception {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        Node kept = new Node(), cycle = new Node();
        cycle.next = new Object[] {cycle};
        Reference<Object> live = new WeakReference<>(kept, queue), weak = new WeakReference<>(cycle, queue);
        Reference<Object> phantom = new PhantomReference<>(cycle, queue), soft = new SoftReference<>(new Node(), queue);
        Reference<Object> behindSoft = new WeakReference<>(soft.get(), queue);
        new WeakReference<>(new Node(), queue);
        System.out.println(phantom.get() + " " + phantom.refersTo(cycle));
        cycle = null;
        System.gc();
        System.out.println(Set.of(queue.remove(), queue.remove()).equals(Set.of(weak, phantom)) + " " + queue.remove(20));
        System.out.println((live.get() == kept) + " " + weak.get() + " " + phantom.refersTo(null) + " " + (soft.get() == behindSoft.get()));
        System.out.println(live.enqueue() + " " + live.get() + " " + (queue.poll() == live) + " " + live.enqueue());
    }

    static void maps() throws Exception {
        Map<Object, Integer> map = new WeakHashMap<>();
        List<Object> kept = new ArrayList<>();
        for (int i = 0; i < 1000; i++) {
            kept.add(new Node());
            map.put(i % 10 == 0 ? kept.get(i) : new Node(), i);
        }
        System.gc();
        while (map.size() > 100) Thread.sleep(1);
        System.out.println(map.size() + " " + map.get(kept.get(990)));
    }

    static void cleaners() throws Exception {
        Cleaner cleaner = Cleaner.create();
        BlockingQueue<String> cleaned = new LinkedBlockingQueue<>();
        Cleaner.Cleanable byHand = cleaner.register(cleaned, () -> cleaned.add("by hand"));
        byHand.clean();
        byHand.clean();
        cleaner.register(new Node(), () -> cleaned.add(Thread.currentThread().getName()));
        System.gc();
        System.out.println(cleaned.take() + " " + cleaned.take() + " " + cleaned.poll());
        ByteBuffer view = ByteBuffer.allocateDirect(4096).putLong(8, 42).slice(8, 8);
        System.gc();
        for (int i = 0; i < 20; i++) ByteBuffer.allocateDirect(4096).putLong(8, i);
        System.out.println(view.getLong());
    }

    static Object pair(Object first, Object second) {
        return first;
    }

    static Object collect() {
        System.gc();
        for (int i = 0; i < 5000; i++) Arrays.fill(new int[8], -1);
        return null;
    }

    static void roots() throws Exception {
        System.out.println(pair(new StringBuilder("an operand"), collect()));
        ThreadLocal<Node> local = ThreadLocal.withInitial(Node::new);
        List<Reference<Object>> ofThread = new ArrayList<>();
        Thread thread = new Thread(() -> ofThread.add(new WeakReference<>(local.get())));
        thread.start();
        thread.join();
        Reference<Object> ended = new WeakReference<>(thread), interned = new WeakReference<>("literal");
        thread = null;
        while (!ended.refersTo(null)) collect();
        System.out.println(ofThread.get(0).get() + " " + interned.get());
        Node chain = null;
        for (int i = 0; i < 300_000; i++) {
            Node node = new Node();
            node.next = chain;
            chain = node;
        }
        collect();
        int length = 0;
        for (; chain != null; chain = (Node) chain.next) length++;
        System.out.println(length);
    }

    static class Finalized extends Node {
        static final BlockingQueue<Object> RISEN = new LinkedBlockingQueue<>();

        @Override
        @SuppressWarnings("removal")
        protected void finalize() {
            RISEN.add(this);
        }
    }

    static void finalizers() throws Exception {
        Node node = new Finalized();
        node.next = new StringBuilder("still whole");
        Reference<Object> weak = new WeakReference<>(node), phantom = new PhantomReference<>(node, new ReferenceQueue<>());
        node = null;
        collect();
        node = (Node) Finalized.RISEN.poll(10, TimeUnit.SECONDS);
        System.out.println(node.next + " " + weak.get() + " " + phantom.refersTo(node));
        node = null;
        while (!phantom.refersTo(null)) collect();
        System.out.println(Finalized.RISEN.poll());
    }
}
