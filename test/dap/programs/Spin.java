public class Spin {
    public static void main(String[] args) throws Exception {
        new java.io.File("spinning").createNewFile();
        for (long turn = 0; ; ) {
            turn++;
        }
    }
}
