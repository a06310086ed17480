import com.fasterxml.jackson.annotation.*;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.*;
import java.util.List;

public class JacksonUse {
  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
  @JsonSubTypes(@JsonSubTypes.Type(value = Card.class, name = "card"))
  interface Payment {}

  static class Card implements Payment {
    private final String number;

    @JsonCreator
    Card(@JsonProperty("number") String number) {
      this.number = number;
    }

    public String getNumber() {
      return number;
    }
  }

  public static void main(String[] args) throws Exception {
    ObjectMapper mapper = new ObjectMapper();
    String json = mapper.writeValueAsString(Order.samples(2000));
    List<Order> copy = mapper.readValue(json, new TypeReference<>() {});
    System.out.println(json.hashCode() + " " + mapper.writeValueAsString(copy).equals(json));
    Payment payment = mapper.readValue("{\"number\": \"4\", \"kind\": \"card\"}", Payment.class);
    System.out.println(mapper.writerWithDefaultPrettyPrinter().writeValueAsString(payment));
    try {
      mapper.readValue("{\"status\": \"LOST\"}", Order.class);
    } catch (JsonMappingException e) {
      e.printStackTrace(System.out);
    }
  }
}
