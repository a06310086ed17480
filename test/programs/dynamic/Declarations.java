import java.io.Serializable;
import java.lang.annotation.*;
import java.lang.reflect.*;
import java.util.*;
import java.util.function.*;

/** What reflection says of classes and members. */
public class Declarations extends Probe {
  @Retention(RetentionPolicy.RUNTIME)
  @Inherited
  @Repeatable(Notes.class)
  @interface Note {
    String value() default "n\u00e9\0\ud83d\ude00";
  }

  @Retention(RetentionPolicy.RUNTIME)
  @Inherited
  @interface Notes {
    Note[] value();
  }

  @Retention(RetentionPolicy.RUNTIME)
  @interface Kinds {
    byte b() default -1;
    char c() default '\uffff';
    long j() default Long.MIN_VALUE;
    float f() default Float.NaN;
    double[] d() default {-0.0, 1e300};
    Class<?> type() default int[].class;
    ElementType constant() default ElementType.FIELD;
    Note nested() default @Note("inner");
  }

  @Retention(RetentionPolicy.RUNTIME)
  @Target(ElementType.TYPE_USE)
  @interface Use {
    int value();
  }

  @Note("a")
  @Note("b")
  abstract static class Base<T extends Comparable<T> & Serializable> implements @Use(1) Supplier<T> {
    protected transient volatile @Use(2) List<@Use(3) ? super T> items;

    abstract <E extends Exception> @Use(4) T pick(@Note int index, @Use(5) T... rest) throws E, java.io.IOException;
  }

  static final class Derived extends Base<String> {
    private static final long ID = 7;

    @Kinds
    public synchronized String get() {
      return "";
    }

    <E extends Exception> String pick(int index, String... rest) {
      return rest[index];
    }
  }

  sealed interface Shape permits Circle, Square {}

  record Circle(@Note @Use(6) double radius, List<String> tags) implements Shape {
    Circle {}
  }

  enum Square implements Shape {
    UNIT {},
    OTHER
  }

  class Inner {
    Inner(@Note("p") int size) {}
  }

  static final Object IN_INITIALIZER = new Object() {};

  static void describe(Class<?> type) {
    show(type.getTypeName(), () -> Arrays.asList(type.getSimpleName(), type.getCanonicalName(), type.getModifiers(),
        type.getDeclaringClass(), type.getEnclosingClass(), type.getEnclosingMethod(), type.getNestHost(),
        type.isAnonymousClass(), type.isLocalClass(), type.isMemberClass(), type.isRecord(), type.isEnum(),
        type.isSealed(), text(type.getPermittedSubclasses()), type.toGenericString(), type.getGenericSuperclass(),
        text(type.getAnnotatedInterfaces()), text(type.getAnnotations()), type.getNestMembers().length));
    show("  members", () -> List.of(text(type.getDeclaredFields()), sorted(type.getDeclaredMethods()),
        sorted(type.getDeclaredConstructors()), sorted(type.getDeclaredClasses())));
  }

  public static void main(String[] args) throws Exception {
    class Local {}
    int captured = args.length;
    IntSupplier lambda = () -> captured;
    for (Class<?> type : List.of(Base.class, Derived.class, Shape.class, Circle.class, Square.class,
        Square.UNIT.getClass(), Inner.class, Local.class, IN_INITIALIZER.getClass(), Inner[][].class, int.class,
        void.class, long[].class, Note.class, lambda.getClass())) {
      describe(type);
    }
    show("nested", () -> text(Declarations.class.getDeclaredClasses()));
    show("nest", () -> Inner.class.getNestMembers());
    show("repeated", () -> Derived.class.getAnnotationsByType(Note.class));
    Kinds kinds = Derived.class.getMethod("get").getAnnotation(Kinds.class);
    show("kinds", () -> new Object[] {kinds.b(), (int) kinds.c(), kinds.j(), kinds.f(), kinds.d(), kinds.type(),
        kinds.constant(), kinds.nested()});
    show("default", () -> ((String) Note.class.getMethod("value").getDefaultValue()).chars().boxed().toList());

    Method pick = Base.class.getDeclaredMethod("pick", int.class, Comparable[].class);
    show("generic", () -> new Object[] {pick.toGenericString(), pick.getParameterAnnotations().length,
        pick.getAnnotatedReturnType(), pick.getAnnotatedParameterTypes(), pick.getParameters()});
    show("field", () -> Base.class.getDeclaredField("items").getAnnotatedType());
    show("inner", () -> Inner.class.getDeclaredConstructors()[0].getParameterAnnotations());
    for (RecordComponent each : Circle.class.getRecordComponents()) {
      show("component", () -> new Object[] {each, each.getGenericType(), each.getAccessor(), each.getAnnotatedType(),
          each.getAnnotations().length});
    }
    show("parameters", () -> Circle.class.getDeclaredConstructors()[0].getParameters());
    show("public", () -> sorted(Derived.class.getMethods()));
    show("filtered", () -> Method.class.getDeclaredFields());
    for (String name : new String[] {"[[I", "[LDeclarations$Inner;", "[V", "int", "java/lang/String", "", "[Lno.Such;",
        "Ljava.lang.String;", "[Ljava.lang.String", "no.Such", "[".repeat(256) + "I"}) {
      show("forName", () -> Class.forName(name));
      show("  by the bootstrap loader", () -> Class.forName(name, false, null));
    }
    show("null name", () -> Class.forName(null));
  }
}
