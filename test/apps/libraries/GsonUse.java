import com.google.gson.*;
import com.google.gson.annotations.SerializedName;
import com.google.gson.reflect.TypeToken;
import java.util.List;

public class GsonUse {
  /** Has no default constructor, so Gson allocates it with Unsafe. */
  static class Box<T> {
    @SerializedName("content")
    private final T value;

    Box(T value) {
      this.value = value;
    }
  }

  public static void main(String[] args) {
    Gson gson = new Gson();
    String json = gson.toJson(new Box<>(Order.samples(2000)));
    Box<List<Order>> copy = gson.fromJson(json, new TypeToken<Box<List<Order>>>() {}.getType());
    System.out.println(json.hashCode() + " " + gson.toJson(copy).equals(json));
    System.out.println(new GsonBuilder().setPrettyPrinting().create().toJson(copy.value.get(5)));
    try {
      gson.fromJson("{\"id\": [1]}", Order.class);
    } catch (JsonSyntaxException e) {
      e.printStackTrace(System.out);
    }
  }
}
