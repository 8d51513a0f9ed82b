<?xml version="1.0" encoding="UTF-8"?>
<!-- The search configurations of a site that has no config/spring/api/discovery.xml. Copy this file there to change them. -->
<beans>
  <bean class="DiscoveryConfigurationService">
    <property name="map">
      <map>
        <entry key="default" value-ref="public"/>
        <entry key="community" value-ref="newest-first"/>
        <entry key="collection" value-ref="newest-first"/>
        <entry key="default-relationships" value-ref="all-versions"/>
        <entry key="administrativeView" value-ref="all-items"/>
        <entry key="undiscoverable" value-ref="hidden-items"/>
        <entry key="workspace" value-ref="own-items"/>
        <entry key="supervisedWorkspace" value-ref="in-progress"/>
        <entry key="supervision" value-ref="in-progress"/>
        <entry key="workflow" value-ref="in-progress"/>
        <entry key="workflowAdmin" value-ref="in-progress"/>
      </map>
    </property>
  </bean>

  <bean id="public">
    <property name="sidebarFacets">
      <list>
        <ref bean="author"/><ref bean="subject"/><ref bean="issued"/>
        <ref bean="has-files"/><ref bean="entity-type"/><ref bean="access"/>
      </list>
    </property>
    <property name="searchFilters">
      <list>
        <ref bean="title"/><ref bean="author"/><ref bean="subject"/>
        <ref bean="issued"/><ref bean="has-files"/><ref bean="entity-type"/>
        <ref bean="access"/><ref bean="file-name"/><ref bean="file-description"/>
        <ref bean="isAuthorOfPublication"/><ref bean="isProjectOfPublication"/><ref bean="isOrgUnitOfPublication"/>
      </list>
    </property>
    <property name="searchSortConfiguration">
      <bean>
        <property name="sortFields">
          <list>
            <ref bean="by-score"/><ref bean="by-title"/><ref bean="by-issued"/>
            <ref bean="by-accessioned"/>
          </list>
        </property>
      </bean>
    </property>
    <property name="defaultFilterQueries">
      <list>
        <value>-latestVersion:false -withdrawn:true -discoverable:false</value>
      </list>
    </property>
    <property name="hitHighlightingConfiguration">
      <bean>
        <property name="metadataFields">
          <list>
            <bean><property name="field" value="dc.title"/></bean>
            <bean><property name="field" value="dc.contributor.author"/></bean>
            <bean>
              <property name="field" value="dc.description.abstract"/>
              <property name="maxSize" value="250"/>
              <property name="snippets" value="2"/>
            </bean>
          </list>
        </property>
      </bean>
    </property>
  </bean>
  <bean id="newest-first" parent="public">
    <property name="searchSortConfiguration">
      <bean>
        <property name="sortFields">
          <list>
            <ref bean="by-accessioned"/><ref bean="by-score"/><ref bean="by-title"/>
            <ref bean="by-issued"/>
          </list>
        </property>
      </bean>
    </property>
  </bean>
  <bean id="all-versions" parent="public">
    <property name="defaultFilterQueries">
      <list>
        <value>-withdrawn:true -discoverable:false</value>
      </list>
    </property>
  </bean>
  <bean id="all-items" parent="public">
    <property name="id" value="administrativeView"/>
    <property name="sidebarFacets">
      <list>
        <ref bean="discoverable"/><ref bean="withdrawn"/><ref bean="author"/>
        <ref bean="subject"/><ref bean="issued"/><ref bean="has-files"/>
        <ref bean="entity-type"/><ref bean="access"/>
      </list>
    </property>
    <property name="searchFilters">
      <list>
        <ref bean="discoverable"/><ref bean="withdrawn"/><ref bean="title"/>
        <ref bean="author"/><ref bean="subject"/><ref bean="issued"/>
        <ref bean="has-files"/><ref bean="entity-type"/><ref bean="access"/>
        <ref bean="file-name"/><ref bean="file-description"/><ref bean="isAuthorOfPublication"/>
        <ref bean="isProjectOfPublication"/><ref bean="isOrgUnitOfPublication"/>
      </list>
    </property>
    <property name="defaultFilterQueries">
      <list>
        <value>latestVersion:true</value>
      </list>
    </property>
  </bean>
  <bean id="own-items" parent="newest-first">
    <property name="id" value="workspace"/>
    <property name="defaultFilterQueries">
      <list><value>latestVersion:true OR search.resourcetype:WorkspaceItem</value></list>
    </property>
  </bean>
  <bean id="in-progress" parent="newest-first">
    <property name="defaultFilterQueries">
      <list><value>search.resourcetype:XmlWorkflowItem</value></list>
    </property>
  </bean>
  <bean id="hidden-items" parent="public">
    <property name="id" value="undiscoverable"/>
    <property name="defaultFilterQueries">
      <list>
        <value>latestVersion:true AND (withdrawn:true OR discoverable:false)</value>
      </list>
    </property>
  </bean>

  <bean id="title" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="title"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>dc.title</value></list></property>
    <property name="isOpenByDefault" value="true"/>
  </bean>
  <bean id="author" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="author"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>dc.contributor.author</value><value>dc.creator</value></list></property>
    <property name="facetLimit" value="5"/>
    <property name="isOpenByDefault" value="true"/>
  </bean>
  <bean id="subject" class="HierarchicalSidebarFacetConfiguration">
    <property name="indexFieldName" value="subject"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>dc.subject.*</value></list></property>
    <property name="facetLimit" value="5"/>
    <property name="splitter" value="::"/>
  </bean>
  <bean id="issued" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="dateIssued"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>dc.date.issued</value></list></property>
    <property name="type" value="date"/>
    <property name="facetLimit" value="5"/>
    <property name="exposeMinAndMaxValue" value="true"/>
  </bean>
  <bean id="has-files" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="has_content_in_original_bundle"/>
    <property name="pageSize" value="10"/>
    <property name="type" value="standard"/>
    <property name="facetLimit" value="2"/>
  </bean>
  <bean id="entity-type" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="entityType"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>dspace.entity.type</value></list></property>
    <property name="facetLimit" value="5"/>
  </bean>
  <bean id="access" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="access_status"/>
    <property name="pageSize" value="10"/>
  </bean>
  <bean id="discoverable" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="discoverable"/>
    <property name="pageSize" value="10"/>
    <property name="type" value="standard"/>
  </bean>
  <bean id="withdrawn" class="DiscoverySearchFilterFacet">
    <property name="indexFieldName" value="withdrawn"/>
    <property name="pageSize" value="10"/>
    <property name="type" value="standard"/>
  </bean>
  <bean id="file-name" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="original_bundle_filenames"/>
    <property name="pageSize" value="10"/>
  </bean>
  <bean id="file-description" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="original_bundle_descriptions"/>
    <property name="pageSize" value="10"/>
  </bean>
  <bean id="isAuthorOfPublication" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="isAuthorOfPublication"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>relation.isAuthorOfPublication.latestForDiscovery</value></list></property>
  </bean>
  <bean id="isProjectOfPublication" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="isProjectOfPublication"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>relation.isProjectOfPublication.latestForDiscovery</value></list></property>
  </bean>
  <bean id="isOrgUnitOfPublication" class="DiscoverySearchFilter">
    <property name="indexFieldName" value="isOrgUnitOfPublication"/>
    <property name="pageSize" value="10"/>
    <property name="metadataFields"><list><value>relation.isOrgUnitOfPublication.latestForDiscovery</value></list></property>
  </bean>

  <bean id="by-score"><property name="defaultSortOrder" value="desc"/></bean>
  <bean id="by-title"><property name="metadataField" value="dc.title"/></bean>
  <bean id="by-issued" parent="by-score">
    <property name="metadataField" value="dc.date.issued"/>
    <property name="type" value="date"/>
  </bean>
  <bean id="by-accessioned" parent="by-score">
    <property name="metadataField" value="dc.date.accessioned"/>
    <property name="type" value="date"/>
  </bean>
</beans>
