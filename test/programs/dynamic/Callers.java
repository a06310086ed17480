import static java.lang.StackWalker.Option.*;

import java.io.*;
import java.lang.invoke.*;
import java.util.*;
import java.util.function.*;

/** Stack walking, and lambdas that are serialized. */
public class Callers extends Probe {
  static List<String> walk(StackWalker walker) {
    return walker.walk(frames -> frames.map(frame -> frame + " at " + frame.getByteCodeIndex()).toList());
  }

  static Class<?> caller() {
    return StackWalker.getInstance(RETAIN_CLASS_REFERENCE).getCallerClass();
  }

  static long depth(int levels) {
    return levels == 0 ? StackWalker.getInstance().walk(frames -> frames.count()) : depth(levels - 1);
  }

  static class Initializing {
    static final List<String> FRAMES = walk(StackWalker.getInstance());
  }

  static Object copy(Object value) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new ObjectOutputStream(bytes).writeObject(value);
    System.out.println(bytes.size() + " bytes, " + Arrays.hashCode(bytes.toByteArray()));
    return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }

  interface Step extends Function<String, Object>, Serializable {}

  static class Unversioned implements Serializable {
    static final Object STATE = new Object();
    int number = 4;
  }

  public static void main(String[] args) throws Throwable {
    var walk = Callers.class.getDeclaredMethod("walk", StackWalker.class);
    show("plain", () -> walk.invoke(null, StackWalker.getInstance()));
    show("reflection", () -> walk.invoke(null, StackWalker.getInstance(SHOW_REFLECT_FRAMES)));
    show("hidden", () -> StackWalker.getInstance(SHOW_HIDDEN_FRAMES)
        .walk(frames -> frames.limit(3).map(frame -> frame.getClassName() + "." + frame.getMethodName()).toList())
        .toString().replaceAll("Lambda\\$\\d+", "Lambda"));
    show("initializer", () -> Initializing.FRAMES);
    show("caller", Callers::caller);
    show("reflective caller", () -> Callers.class.getDeclaredMethod("caller").invoke(null));
    show("caller by handle", () -> MethodHandles.lookup()
        .findStatic(Callers.class, "caller", MethodType.methodType(Class.class)).invoke());
    show("caller in a package", inner.Sensitive::calls);
    show("no caller", () -> {
      var task = new java.util.concurrent.FutureTask<>(Callers::caller);
      new Thread(task).start();
      return task.get();
    });
    for (int levels : new int[] {0, 2, 3, 4, 300}) show("depth", () -> depth(levels));
    show("details", () -> StackWalker.getInstance(RETAIN_CLASS_REFERENCE).walk(frames -> frames.skip(1).findFirst())
        .map(frame -> List.of(frame.getDeclaringClass(), frame.getMethodType(), frame.getDescriptor(),
            frame.getFileName(), frame.getLineNumber(), frame.isNativeMethod())));
    show("class withheld", () -> StackWalker.getInstance().walk(frames -> frames.findFirst()).get().getDeclaringClass());
    show("escaped", () -> StackWalker.getInstance().walk(frames -> frames).count());
    show("nested", () -> StackWalker.getInstance().walk(frames -> depth(0) + frames.count()));

    long captured = 7;
    for (Step step : List.<Step>of(text -> text + captured, String::length, StringBuilder::new, "abc"::concat,
        CharSequence::isEmpty, Object::hashCode)) {
      show("serialized", () -> ((Step) copy(step)).apply("de"));
    }
    show("not serializable", () -> copy((Runnable) () -> {}));
    show("computed version", () -> ((Unversioned) copy(new Unversioned())).number);
  }
}
