import java.util.*;
import java.util.regex.*;
import java.util.stream.*;

/** Building, splitting and matching strings, and streams over them. */
public class TextWork {
    public static void main(String[] args) {
        Pattern assignment = Pattern.compile("(\\w+)=(\\d*7)\\b");
        long sum = 0;
        for (int round = Integer.parseInt(args[0]); round > 0; round--) {
            StringBuilder text = new StringBuilder();
            for (int i = 0; i < 3_000; i++) text.append("key" + i % 97 + "=" + (i * round)).append(' ');
            for (Matcher matcher = assignment.matcher(text); matcher.find(); ) sum += matcher.group(2).length();
            sum += Arrays.stream(text.toString().split(" "))
                    .map(String::toUpperCase)
                    .collect(Collectors.groupingBy(word -> word.substring(0, word.indexOf('=')), Collectors.counting()))
                    .size();
        }
        System.out.println(sum);
    }
}
