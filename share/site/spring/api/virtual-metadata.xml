<?xml version="1.0" encoding="UTF-8"?>
<!-- Metadata that an item takes from the items to which it is related. -->
<beans xmlns="http://www.springframework.org/schema/beans">
  <bean class="org.dspace.content.virtual.VirtualMetadataPopulator">
    <property name="map">
      <map>
        <entry key="isAuthorOfPublication">
          <map>
            <entry key="dc.contributor.author" value-ref="name"/>
          </map>
        </entry>
        <entry key="isOrgUnitOfPublication">
          <map>
            <entry key="dc.contributor.other" value-ref="organization"/>
          </map>
        </entry>
        <entry key="isOrgUnitOfPerson">
          <map>
            <entry key="person.affiliation.name" value-ref="organization"/>
          </map>
        </entry>
      </map>
    </property>
  </bean>

  <bean id="name" class="org.dspace.content.virtual.Concatenate">
    <property name="fields">
      <list>
        <value>person.familyName</value>
        <value>person.givenName</value>
        <value>organization.legalName</value>
      </list>
    </property>
    <property name="separator" value=", "/>
    <property name="useForPlace" value="true"/>
    <property name="populateWithNameVariant" value="true"/>
  </bean>

  <bean id="organization" class="org.dspace.content.virtual.Collected">
    <property name="fields">
      <list>
        <value>organization.legalName</value>
      </list>
    </property>
  </bean>
</beans>
