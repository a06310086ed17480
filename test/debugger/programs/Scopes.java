import java.util.function.IntSupplier;

/** Names that come from outside a method, and text that a terminal would obey. */
public class Scopes {
    static class Late {
        static int value = 7;
    }

    static class Named {
        @Override
        public String toString() {
            return "named";
        }
    }

    int outer = 1;

    void run(int captured) {
        new IntSupplier() {
            @Override
            public int getAsInt() {
                return outer + captured; // inside
            }
        }.getAsInt();
    }

    public static void main(String[] args) {
        String alarm = "\u001b[2J";
        Named named = new Named();
        new Scopes().run(2);
        System.out.println(alarm + Late.value);
    }
}
