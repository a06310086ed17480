import java.io.*;
import java.lang.invoke.*;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.function.Supplier;

/** Class loaders, hidden classes, and the errors of classes that do not fit together. */
public class Linkage extends Probe {
  static byte[] bytesOf(String name, String... replacements) throws IOException {
    try (InputStream in = Linkage.class.getResourceAsStream(name + ".class")) {
      String text = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
      for (int i = 0; i < replacements.length; i += 2) text = text.replace(replacements[i], replacements[i + 1]);
      return text.getBytes(StandardCharsets.ISO_8859_1);
    }
  }

  static class Loader extends ClassLoader {
    final Map<String, byte[]> classes = new HashMap<>();

    Loader() {
      super("own", Linkage.class.getClassLoader());
    }

    /** Will define the class itself, with texts replaced by others of the same length. */
    Loader with(String name, String... replacements) throws IOException {
      classes.put(name, bytesOf(name, replacements));
      return this;
    }

    /** Will define the class `Bad<name>` as `Old<name>`: a library that has changed since its user was compiled. */
    Loader changed(String name) throws IOException {
      classes.put("Old" + name, bytesOf("Bad" + name, "Bad" + name, "Old" + name));
      return this;
    }

    Class<?> define(String name, byte[] bytes) {
      return defineClass(name, bytes, 0, bytes.length);
    }

    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
      Class<?> loaded = findLoadedClass(name);
      if (loaded != null) return loaded;
      return classes.containsKey(name) ? define(name, classes.get(name)) : super.loadClass(name, resolve);
    }

    Object call(String name, String method) throws Throwable {
      var target = loadClass(name).getDeclaredMethod(method);
      target.setAccessible(true);
      try {
        return target.invoke(null);
      } catch (java.lang.reflect.InvocationTargetException thrown) {
        throw thrown.getCause();
      }
    }
  }

  public static class Token {}

  public static class Registry {
    public static Token token = new Token();

    public static Token make() {
      return token;
    }

    public void take(Token token) {}

    protected static void guarded() {}
  }

  public interface Source {
    Token next();
  }

  private static String secret() {
    return "secret";
  }

  static void changedLibraries() throws Exception {
    Loader loader = new Loader().with("User").changed("Library").changed("Kind").changed("Concrete").changed("Service");
    loader.with("Provider");
    for (String method : List.of("missingMethod", "missingField", "nowPrivate", "privateField", "nowStatic",
        "nowInstance", "staticField", "instanceField", "nowFinal", "nowInterface", "nowAbstract", "unimplemented",
        "lambda")) {
      for (int i = 0; i < 2; i++) show(method, () -> loader.call("User", method));
    }
    show("null of a missing class", () -> new Loader().with("User", "OldKind", "NoneSuc").call("User", "testNull"));
    show("missing class", () -> new Loader().with("User", "OldKind", "NoneSuc").call("User", "nowInterface"));
    for (String method : List.of("missingMethod", "nowInterface")) {
      int[] asked = {0};
      Loader counting = new Loader() {
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
          if (name.startsWith("Old") && ++asked[0] > 0) throw new ClassNotFoundException(name);
          return super.loadClass(name, resolve);
        }
      }.with("User");
      for (int i = 0; i < 2; i++) show("refused", () -> counting.call("User", method));
      System.out.println("asked " + asked[0]);
    }
    show("other package", () -> new Loader().with("User").call("User", "missingMethod"));
    show("protected", () -> new Loader().with("User").call("User", "guarded"));
    show("not exported", () -> new Loader().with("User", "java/lang/StrictMath",
        "jdk/internal/misc/VM").call("User", "internal"));
    for (String parent : List.of("OldKind", "OldLibrary", "OldHidden", "OldFixed")) {
      Loader changed = new Loader().with("Heir" + parent);
      if (!parent.equals("OldHidden")) changed.changed(parent.substring(3));
      show("extends " + parent, () -> changed.loadClass("Heir" + parent));
    }
    showError("sealed", () -> new Loader().with("HeirOldSealed").changed("Sealed").loadClass("HeirOldSealed"));
    show("circular", () -> new Loader().with("HeirOldKind").with("OldKind", "java/lang/Object", "HeirOldKindCircl")
        .with("HeirOldKindCircl").loadClass("HeirOldKind"));
  }

  static void constraints() throws Exception {
    Registry.make();
    for (String method : List.of("makeToken", "readToken")) {
      Loader early = new Loader().with("User").with("Linkage$Token");
      early.loadClass("Linkage$Token");
      show(method, () -> early.call("User", method));
      Loader late = new Loader().with("User").with("Linkage$Token");
      show(method + " first", () -> late.call("User", method));
      show("  then load", () -> late.loadClass("Linkage$Token"));
    }
    for (String name : List.of("Overrider", "Implementer")) {
      Loader loader = new Loader().with(name).with("Linkage$Token");
      loader.loadClass("Linkage$Token");
      show(name, () -> Class.forName(name, true, loader));
    }
  }

  static void definitions() throws Exception {
    Loader loader = new Loader();
    byte[] bytes = bytesOf("OldKind");
    show("wrong name", () -> loader.define("Other", bytes));
    show("unnamed", () -> loader.define(null, bytes));
    show("twice", () -> loader.define(null, bytes));
    show("truncated", () -> new Loader().define("OldKind", Arrays.copyOf(bytes, 40)));
    showError("no magic", () -> new Loader().define("OldKind", new byte[40]));
    show("prohibited", () -> new Loader().define(null, bytesOf("HeirOldKindCircl", "HeirOldKindCircl", "java/lang/Circle")));
    byte[] future = bytes.clone();
    future[7] = 99;
    show("future", () -> new Loader().define("OldKind", future));
    show("array", () -> Class.forName("[LOldKind;", false, loader).getClassLoader() == loader);
    show("cast", () -> (Token) new Loader().with("Linkage$Token").loadClass("Linkage$Token").getConstructor().newInstance());
    showError("split nest", () -> new Loader().with("Linkage$Mate").call("Linkage$Mate", "peek"));
    show("disagreeing", () -> new Loader().with("Linkage$Mate").loadClass("Linkage$Mate").getDeclaringClass());
  }

  public static class Mate implements Supplier<Object> {
    public static Object peek() {
      return secret();
    }

    public Object get() {
      return List.of(peek(), new Throwable().getStackTrace()[0].getMethodName());
    }
  }

  static void hiddenClasses() throws Throwable {
    for (ClassOption[] options : new ClassOption[][] {{ClassOption.NESTMATE}, {}}) {
      var lookup = MethodHandles.lookup().defineHiddenClassWithClassData(bytesOf("Linkage$Mate"), "data", true, options);
      Class<?> type = lookup.lookupClass();
      show("hidden", () -> Arrays.asList(type, type.isHidden(), type.getNestHost(), type.getCanonicalName(),
          type.arrayType().getName(), type.descriptorString().replaceAll("0x\\w+", "")));
      show("  data", () -> MethodHandles.classData(lookup, "_", String.class));
      Supplier<?> mate = (Supplier<?>) type.getConstructor().newInstance();
      if (options.length > 0) show("  call", mate::get);
      else showError("  call", mate::get);
      show("  by name", () -> Class.forName(type.getName()));
    }
    show("by lookup", () -> MethodHandles.lookup().defineClass(bytesOf("OldKind", "OldKind", "NewKind")));
  }

  static class Failing {
    static int value = Integer.parseInt("x");
  }

  static class FailingHeir extends Failing {
    static void touch() {}
  }

  static class Erring {
    static int value;

    static {
      if (value == 0) throw new AssertionError();
    }
  }

  static void initializers() {
    for (int i = 0; i < 2; i++) {
      run("by superclass", () -> FailingHeir.touch());
      show("error", () -> Erring.value);
    }
    show("superclass", () -> Failing.value);
    show("original frames", () -> {
      try {
        return Erring.value;
      } catch (NoClassDefFoundError error) {
        return error.getCause().getStackTrace()[0];
      }
    });
  }

  public static void main(String[] args) throws Throwable {
    changedLibraries();
    constraints();
    definitions();
    hiddenClasses();
    initializers();
  }
}

class User {
  static Object missingMethod() { return OldLibrary.gone(1, ""); }
  static Object testNull() {
    for (Object value : new Object[] {null, null, ""}) System.out.println(value instanceof OldKind || (OldKind) value == null);
    return null;
  }

  static Object missingField() { return OldLibrary.goneField; }
  static Object nowPrivate() { return OldLibrary.hidden(); }
  static Object privateField() { return OldLibrary.hiddenField; }
  static Object nowStatic() { return new OldLibrary().instance(); }
  static Object nowInstance() { return OldLibrary.shared(); }
  static Object staticField() { return new OldLibrary().own; }
  static Object instanceField() { return OldLibrary.common; }
  static Object nowFinal() { return OldLibrary.variable = 1; }
  static Object nowInterface() { return OldKind.name(); }
  static Object nowAbstract() { return new OldConcrete(); }
  static Object unimplemented() { return ((OldService) new Provider()).added(); }
  static Object lambda() { return (Supplier<Object>) OldLibrary::hidden; }
  static Object makeToken() { return Linkage.Registry.make() != null; }
  static Object readToken() { return Linkage.Registry.token != null; }
  static Object internal() { return StrictMath.random(); }
  static void guarded() { Linkage.Registry.guarded(); }
}

class OldLibrary {
  static int[] goneField;
  static int hiddenField, common, variable;
  int own;
  static int gone(int a, String b) { return 0; }
  static Object hidden() { return 0; }
  int instance() { return 0; }
  static int shared() { return 0; }
}

final class BadLibrary {
  private static int hiddenField;
  static final int variable = 0;
  static int own;
  int common;
  private static Object hidden() { return 0; }
  static int instance() { return 0; }
  int shared() { return 0; }
}

class OldKind { static String name() { return ""; } }
interface BadKind { static String name() { return ""; } }
class OldConcrete {}
abstract class BadConcrete {}
interface OldService { default int added() { return 0; } }
interface BadService { int added(); }
class Provider implements OldService {}
class OldSealed {}
sealed class BadSealed {}
final class Permitted extends BadSealed {}
class OldHidden {}
class OldFixed { void method() {} }
class BadFixed { final void method() {} }
class HeirOldKind extends OldKind {}
class HeirOldKindCircl extends HeirOldKind {}
class HeirOldLibrary extends OldLibrary {}
class HeirOldSealed extends OldSealed {}
class HeirOldHidden extends OldHidden {}
class HeirOldFixed extends OldFixed { void method() {} }
class Overrider extends Linkage.Registry { public void take(Linkage.Token token) {} }
class Implementer implements Linkage.Source { public Linkage.Token next() { return null; } }
