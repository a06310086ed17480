import static java.lang.invoke.MethodHandles.*;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.*;
import java.util.*;
import java.util.function.*;

/** Method handles: finding them, combining them, and call sites. */
public class Combinators extends Probe {
  static final Lookup LOOKUP = lookup();

  interface Named {
    default String name() {
      return "named";
    }

    String id();
  }

  abstract static class Parent implements Named {
    long total;

    protected String who() {
      return "parent";
    }
  }

  static class Child extends Parent {
    static final Lookup OWN = lookup();

    protected String who() {
      return "child";
    }

    public String id() {
      return "id";
    }
  }

  static class Lazy {
    static double value = 2.5;

    static {
      System.out.println("Lazy is initialised");
    }
  }

  static long add(long a, int b) {
    return a + b;
  }

  static boolean isSmall(long a) {
    return a < 10;
  }

  static long recover(ArithmeticException thrown) {
    return -1;
  }

  static long cleanUp(Throwable thrown, long result) {
    return result * 100;
  }

  static StackTraceElement[] trace(Object unused) {
    return Arrays.copyOf(new Throwable().getStackTrace(), 3);
  }

  static MethodHandle own(String name) throws Exception {
    for (var method : Combinators.class.getDeclaredMethods()) {
      if (method.getName().equals(name)) return LOOKUP.unreflect(method);
    }
    throw new NoSuchMethodException(name);
  }

  static void finding() throws Throwable {
    Child child = new Child();
    MethodType text = methodType(String.class);
    for (MethodHandle handle : List.of(LOOKUP.findVirtual(Parent.class, "who", text),
        LOOKUP.findVirtual(Parent.class, "id", text), LOOKUP.findVirtual(Named.class, "id", text),
        LOOKUP.findVirtual(Child.class, "name", text), LOOKUP.findVirtual(Named.class, "toString", text),
        Child.OWN.findSpecial(Parent.class, "who", text, Child.class),
        Child.OWN.findSpecial(Parent.class, "name", text, Child.class),
        LOOKUP.findGetter(Child.class, "total", long.class))) {
      show("call", () -> handle.invoke(child));
      show("  is", () -> Child.OWN.revealDirect(handle));
      show("  on null", () -> handle.invoke((Child) null));
    }
    show("missing", () -> LOOKUP.findVirtual(Child.class, "none", text));
    show("not static", () -> LOOKUP.findStatic(Child.class, "who", text));
    show("static", () -> LOOKUP.findVirtual(Combinators.class, "isSmall", methodType(boolean.class, long.class)));
    show("missing field", () -> LOOKUP.findGetter(Child.class, "total", int.class));
    show("field not static", () -> LOOKUP.findStaticGetter(Child.class, "total", long.class));
    show("private", () -> LOOKUP.findVirtual(String.class, "isLatin1", methodType(boolean.class)));
    show("no constructor", () -> LOOKUP.findConstructor(Child.class, methodType(void.class, int.class)));
    show("abstract class", () -> LOOKUP.findConstructor(Parent.class, methodType(void.class)).invoke());
    show("public lookup", () -> publicLookup().findVirtual(String.class, "length", methodType(int.class)).invoke("a"));
    show("clone", () -> LOOKUP.findVirtual(int[].class, "clone", methodType(Object.class)).invoke(new int[] {4}));
    show("native", () -> LOOKUP.findStatic(Double.class, "doubleToRawLongBits", methodType(long.class, double.class))
        .invoke(1));
    show("caller-sensitive", () -> LOOKUP.findStatic(MethodHandles.class, "lookup", methodType(Lookup.class)).invoke()
        instanceof Lookup);
    show("polymorphic", () -> LOOKUP.findVirtual(MethodHandle.class, "invoke", methodType(Object.class, int.class))
        .invoke(identity(long.class), 3));
    show("reflected invoke", () -> MethodHandle.class.getMethod("invokeExact", Object[].class)
        .invoke(identity(int.class), (Object) new Object[0]));
    MethodHandle lazy = LOOKUP.findStaticGetter(Lazy.class, "value", double.class);
    show("found", lazy::type);
    show("static field", () -> (double) lazy.invokeExact());
  }

  static void combining() throws Throwable {
    MethodHandle add = own("add");
    MethodHandle divide = LOOKUP.findStatic(Math.class, "floorMod", methodType(long.class, long.class, long.class));
    show("inexact", () -> (int) add.invokeExact(1L, 2));
    show("cast", () -> add.invoke("one", 2));
    show("null handle", () -> ((MethodHandle) null).invoke());
    show("permuted", () -> permuteArguments(divide, divide.type(), 1, 0).invoke(3, 11));
    show("spread", () -> add.asSpreader(Object[].class, 2).invoke(new Object[] {1L, 2}));
    show("varargs", () -> LOOKUP.findStatic(Arrays.class, "asList", methodType(List.class, Object[].class))
        .invokeWithArguments(1, 'b', 3.0));
    show("explicit", () -> explicitCastArguments(add, methodType(byte.class, double.class, boolean.class))
        .invoke(300.7, true));
    show("folded", () -> foldArguments(add, insertArguments(add, 0, 5L)).invoke(2));
    MethodHandle guarded = guardWithTest(own("isSmall"), insertArguments(add, 1, 1), identity(long.class));
    show("guarded", () -> List.of(guarded.invoke(1), guarded.invoke(20)));
    show("caught", () -> catchException(divide, ArithmeticException.class, own("recover")).invoke(1, 0));
    show("finally", () -> tryFinally(add, own("cleanUp")).invoke(1, 2));
    show("loop", () -> countedLoop(constant(int.class, 5), constant(long.class, 0L), add).invoke());
    show("switch", () -> tableSwitch(identity(int.class), dropArguments(constant(int.class, 7), 0, int.class))
        .invoke(0));
    show("frames", () -> own("trace").bindTo("x").asType(methodType(Object.class)).invoke());
    show("as interface", () -> MethodHandleProxies.asInterfaceInstance(LongUnaryOperator.class, guarded).applyAsLong(2));

    // A handle that is called often gets a form of its own.
    long sum = 0;
    for (int i = 0; i < 300; i++) sum = (long) add.invokeExact(sum, i) + (long) guarded.invoke(i);
    System.out.println(sum);
  }

  static void callSites() throws Throwable {
    for (CallSite site : List.of(new MutableCallSite(constant(int.class, 1)),
        new VolatileCallSite(constant(int.class, 1)))) {
      MethodHandle invoker = site.dynamicInvoker();
      show("before", () -> (int) invoker.invokeExact());
      site.setTarget(constant(int.class, 2));
      show("after", () -> (int) invoker.invokeExact());
    }
    SwitchPoint point = new SwitchPoint();
    MethodHandle state = point.guardWithTest(constant(String.class, "valid"), constant(String.class, "invalid"));
    SwitchPoint.invalidateAll(new SwitchPoint[] {point});
    show("switch point", () -> state.invoke());
    MethodType test = methodType(boolean.class, long.class);
    show("metafactory", () -> ((LongPredicate) LambdaMetafactory.metafactory(LOOKUP, "test",
        methodType(LongPredicate.class), test, own("isSmall"), test).getTarget().invoke()).test(3));
    show("concatenation", () -> StringConcatFactory.makeConcatWithConstants(LOOKUP, "c",
        methodType(String.class, double.class, Object.class), "\1 and \1\2", 5).getTarget().invoke(1.5, null));
  }

  public static void main(String[] args) throws Throwable {
    finding();
    combining();
    callSites();
  }
}
