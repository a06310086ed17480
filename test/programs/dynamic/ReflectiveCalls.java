import java.lang.reflect.*;
import java.util.*;

/** Calls, fields and arrays by reflection, with every way to misuse them. */
public class ReflectiveCalls extends Probe {
  interface Greeter {
    default String greet() {
      return "default";
    }

    static String create() {
      return "static";
    }
  }

  static class Target implements Greeter {
    static long counter = 5;
    static final String CONSTANT = "c";
    final int fixed = Integer.parseInt("1");
    volatile char letter = 'x';
    byte small = -3;

    Target() {}

    Target(int divisor) {
      small = (byte) (1 / divisor);
    }

    static double sum(byte b, short s, char c, int i, long j, float f, double d) {
      return b + s + c + i + j + f + d;
    }

    static float narrow(float value) {
      return value;
    }

    synchronized boolean locked(List<?> unused) {
      return Thread.holdsLock(this);
    }

    private char secret() {
      return letter;
    }

    public String toString() {
      return "target";
    }
  }

  static class Broken {
    static int value = 1 / Integer.parseInt("0");

    static void touch() {}
  }

  record Point(int x) {}

  static StackTraceElement[] trace() {
    return new Throwable().getStackTrace();
  }

  static void calls() throws Exception {
    Target target = new Target();
    Method sum = Target.class.getDeclaredMethod("sum", byte.class, short.class, char.class, int.class, long.class,
        float.class, double.class);
    Method narrow = Target.class.getDeclaredMethod("narrow", float.class);
    Method locked = Target.class.getDeclaredMethod("locked", List.class);
    show("widened", () -> sum.invoke(null, (byte) -1, (byte) 2, 'c', 'd', 5, 6L, 7.5f));
    show("rounded once", () -> narrow.invoke(null, (1L << 60) + (1L << 36) + 1));
    show("narrowed", () -> narrow.invoke(null, 1.0));
    show("null primitive", () -> narrow.invoke(null, (Object) null));
    show("too few", () -> narrow.invoke(null));
    show("synchronized", () -> locked.invoke(target, List.of()));
    show("wrong argument", () -> locked.invoke(target, "text"));
    show("wrong receiver", () -> locked.invoke("text", List.of()));
    show("null receiver", () -> locked.invoke(null, List.of()));
    show("private", () -> Target.class.getDeclaredMethod("secret").invoke(target));
    show("default", () -> Greeter.class.getMethod("greet").invoke(target));
    show("interface static", () -> Greeter.class.getMethod("create").invoke(null));
    show("virtual", () -> Object.class.getMethod("toString").invoke(target));
    show("native", () -> Object.class.getMethod("getClass").invoke(new int[0]));
    show("native throws", () -> Object.class.getMethod("notify").invoke(target));
    show("caller-sensitive", () -> Class.class.getMethod("forName", String.class).invoke(null, "Probe"));
    show("constructor throws", () -> Target.class.getDeclaredConstructor(int.class).newInstance(0));
    show("abstract", () -> Number.class.getConstructor().newInstance());
    show("inaccessible", () -> Void.class.getDeclaredConstructor().newInstance());
    run("closed", () -> String.class.getDeclaredField("value").setAccessible(true));
    for (int i = 0; i < 2; i++) show("initializer", () -> Broken.class.getDeclaredMethod("touch").invoke(null));

    // JDK 17 generates an accessor after fifteen calls.
    Method trace = ReflectiveCalls.class.getDeclaredMethod("trace");
    Constructor<Target> constructor = Target.class.getDeclaredConstructor(int.class);
    for (int i = 0; i < 20; i++) {
      Object[] results = {constructor.newInstance(1), narrow.invoke(null, i), trace.invoke(null)};
      if (i % 19 == 0) System.out.println(text(results).replaceAll("Accessor\\d+", "Accessor"));
    }
  }

  static void fields() throws Exception {
    Target target = new Target();
    for (Field field : Target.class.getDeclaredFields()) {
      show(field.getName(), () -> field.get(target));
      show("  as long", () -> field.getLong(target));
      run("  set", () -> field.set(target, (byte) 9));
      field.setAccessible(true);
      run("  forced", () -> field.setByte(target, (byte) 10));
      show("  now", () -> field.get(target));
    }
    Field x = Point.class.getDeclaredField("x");
    x.setAccessible(true);
    run("record", () -> x.setInt(new Point(1), 2));
  }

  static void arrays() {
    for (Object array : new Object[] {new byte[1], new char[1], new long[1], new float[1], new boolean[1],
        new String[1], "text", null}) {
      for (Object value : new Object[] {(byte) -1, 'a', true, "s", null}) run("set", () -> Array.set(array, 0, value));
      run("setInt", () -> Array.setInt(array, 0, 16777217));
      show("getDouble", () -> Array.getDouble(array, 0));
      show("getChar", () -> (int) Array.getChar(array, 0));
      show("outside", () -> Array.get(array, 1));
      show("length", () -> Array.getLength(array));
    }
    show("grid", () -> Array.newInstance(int[].class, 2, 1));
    show("void", () -> Array.newInstance(void.class, 1));
    show("negative", () -> Array.newInstance(int.class, 0, -2));
    show("no dimensions", () -> Array.newInstance(int.class, new int[0]));
    show("too deep", () -> Array.newInstance(int[].class, new int[255]));
    show("null", () -> Array.newInstance(null, 1));
  }

  static void proxies() {
    Class<?>[] interfaces = {Greeter.class, Comparable.class};
    Object proxy = Proxy.newProxyInstance(Greeter.class.getClassLoader(), interfaces, (self, method, args) -> {
      if (method.isDefault()) return InvocationHandler.invokeDefault(self, method, args) + "!";
      if (method.getName().equals("toString")) throw new Exception("checked");
      return null;
    });
    show("invokeDefault", ((Greeter) proxy)::greet);
    show("undeclared", proxy::toString);
    show("null result", proxy::hashCode);
  }

  public static void main(String[] args) throws Exception {
    calls();
    fields();
    arrays();
    proxies();
  }
}
