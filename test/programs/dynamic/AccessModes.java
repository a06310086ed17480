import java.lang.invoke.*;
import java.nio.*;
import java.util.*;

/** Var handles, in each access mode, and the same places through Unsafe. */
public class AccessModes extends Probe {
  static long wide = 1L << 40;
  static final String FIXED = "fixed";
  boolean flag;
  byte small = -2;
  char letter = 'a';
  float ratio = -0.0f;
  String text = "t";

  static void exercise(VarHandle handle, Object value, Object... place) {
    List<Object> results = new ArrayList<>();
    for (VarHandle.AccessMode mode : VarHandle.AccessMode.values()) {
      // Weak modes may fail spuriously, and the memory orders differ in nothing that one thread can see.
      if (mode.name().matches("WEAK.*|.*_(ACQUIRE|RELEASE)")) continue;
      List<Object> args = new ArrayList<>(List.of(place));
      while (args.size() < handle.accessModeType(mode).parameterCount()) args.add(value);
      try {
        results.add(handle.toMethodHandle(mode).invokeWithArguments(args));
      } catch (Throwable thrown) {
        results.add(thrown.getClass().getSimpleName());
      }
    }
    System.out.println(handle.varType() + " " + results.toString().replace('\0', '0'));
  }

  public static void main(String[] args) throws Throwable {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    AccessModes object = new AccessModes();
    VarHandle wide = lookup.findStaticVarHandle(AccessModes.class, "wide", long.class);
    VarHandle small = lookup.findVarHandle(AccessModes.class, "small", byte.class);
    VarHandle strings = MethodHandles.arrayElementVarHandle(String[].class);
    VarHandle ints = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
    exercise(wide, 6L);
    exercise(small, (byte) 100, object);
    exercise(lookup.findVarHandle(AccessModes.class, "flag", boolean.class), true, object);
    exercise(lookup.unreflectVarHandle(AccessModes.class.getDeclaredField("ratio")), 1.5f, object);
    exercise(lookup.findStaticVarHandle(AccessModes.class, "FIXED", String.class), "other");
    exercise(strings, "s", new String[2], 1);
    exercise(ints, 0x01020304, ByteBuffer.allocateDirect(16), 4);

    // A call as a statement drops the result, which the target still returns.
    for (int i = 0; i < 1000; i++) {
      wide.getAndAdd(3L);
      small.compareAndSet(object, (byte) i, (byte) (i + 1));
    }
    System.out.println(AccessModes.wide + " " + object.small);
    show("converted", () -> (double) small.get(object));
    show("exact", () -> (int) small.withInvokeExactBehavior().get(object));
    show("wrong receiver", () -> small.get("text"));
    show("null receiver", () -> (byte) small.get((AccessModes) null));
    show("outside", () -> strings.get(new String[1], 1));
    run("wrong element", () -> MethodHandles.arrayElementVarHandle(Object[].class).set(new String[1], 0, 5));
    show("misaligned", () -> ints.getVolatile(ByteBuffer.allocateDirect(16), 1));

    var theUnsafe = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
    theUnsafe.setAccessible(true);
    var unsafe = (sun.misc.Unsafe) theUnsafe.get(null);
    var field = AccessModes.class.getDeclaredField("wide");
    show("static", () -> unsafe.getLong(unsafe.staticFieldBase(field), unsafe.staticFieldOffset(field)));
    show("instance", () -> unsafe.getChar(object, unsafe.objectFieldOffset(AccessModes.class.getDeclaredField("letter"))));
    show("not an instance's", () -> unsafe.objectFieldOffset(field));
    show("allocated", () -> ((AccessModes) unsafe.allocateInstance(AccessModes.class)).text);
  }
}
